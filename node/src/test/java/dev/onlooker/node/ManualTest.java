package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ManualTest {
  private static final Pattern CODE_BLOCK = Pattern.compile("(?ms)^ *```.*?^ *```");
  private static final Pattern LINK = Pattern.compile("]\\((?![a-z]+:)([^)#]*)(?:#([^)]*))?\\)");
  private static final Pattern HEADING = Pattern.compile("(?m)^#+ (.*)");

  @Test
  void everyRelativeLinkLeadsToAFileAndAHeadingThatExist() throws IOException {
    var pages = new ArrayList<Path>();
    Stream.of("README.md", "CONTRIBUTING.md", "SECURITY.md")
        .forEach(name -> pages.add(Vectors.PROJECT.resolve(name)));
    try (Stream<Path> files = Files.walk(Vectors.PROJECT.resolve("docs"))) {
      files.filter(file -> file.toString().endsWith(".md")).forEach(pages::add);
    }

    var broken = new ArrayList<String>();
    for (Path page : pages) {
      brokenLinks(page).forEach(link -> broken.add(Vectors.PROJECT.relativize(page) + ": " + link));
    }

    assertThat(pages).contains(Vectors.PROJECT.resolve("docs/guides/tutorial.md"));
    assertThat(broken).isEmpty();
  }

  @Test
  void findsAMissingFileAndAMissingHeading(@TempDir Path temp) throws IOException {
    Files.writeString(temp.resolve("other.md"), "# A log's `keys`\n## Twice\n## Twice\n");
    Path page =
        Files.writeString(
            temp.resolve("page.md"),
            """
            # Here
            [a](#here) [b](other.md#a-logs-keys) [c](other.md#twice-1) [d](https://example.com/#x)
            [e](gone.md) [f](other.md#here) [g](#a-comment)
            ```sh
            # a comment
            [h](in-code.md)
            ```
            """);

    assertThat(brokenLinks(page)).containsExactly("gone.md", "other.md#here", "#a-comment");
  }

  private static List<String> brokenLinks(Path page) throws IOException {
    var broken = new ArrayList<String>();
    for (var link : LINK.matcher(prose(page)).results().toList()) {
      Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
      String anchor = link.group(2);
      if (Files.notExists(target) || (anchor != null && !anchors(target).contains(anchor))) {
        broken.add(link.group(1) + (anchor == null ? "" : "#" + anchor));
      }
    }
    return broken;
  }

  /** As GitHub makes them: without punctuation, and numbered from a heading's second use on. */
  private static List<String> anchors(Path page) throws IOException {
    var uses = new HashMap<String, Integer>();
    var anchors = new ArrayList<String>();
    for (var heading : HEADING.matcher(prose(page)).results().toList()) {
      String anchor =
          heading
              .group(1)
              .toLowerCase(Locale.ROOT)
              .replaceAll("[^\\p{L}\\p{N} _-]", "")
              .replace(' ', '-');
      int earlier = uses.merge(anchor, 1, Integer::sum) - 1;
      anchors.add(earlier == 0 ? anchor : anchor + "-" + earlier);
    }
    return anchors;
  }

  private static String prose(Path page) throws IOException {
    return CODE_BLOCK.matcher(Files.readString(page)).replaceAll("");
  }
}
