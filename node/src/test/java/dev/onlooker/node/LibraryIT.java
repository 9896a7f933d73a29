package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.interop.Interop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Follows docs/guides/using-the-libraries.md, outside the checkout. */
class LibraryIT {
  private static final Path OUR_GROUP = Path.of("dev", "onlooker");

  @TempDir Path temp;
  @AutoClose Processes processes;

  @BeforeEach
  void create() {
    processes = new Processes(temp);
    processes.environment.put("JAVA_HOME", System.getProperty("java.home"));
  }

  @Test
  @Timeout(value = 5, unit = TimeUnit.MINUTES)
  void aProjectThatDependsOnTheWitnessAloneCosignsALogAndRefusesItsFork() throws Exception {
    Interop.require();
    Path repository = repositoryWithoutOurArtifacts();

    // A copy, since a build here would replace the jars that other tests are running.
    Path sources = temp.resolve("onlooker");
    for (String part :
        List.of(
            ".mvn",
            "pom.xml",
            "witness/pom.xml",
            "witness/src/main",
            "monitor/pom.xml",
            "node/pom.xml")) {
      copy(Vectors.PROJECT.resolve(part), sources.resolve(part));
    }
    maven(repository, sources, "-Dquick", "-DskipTests", "-pl", "witness", "-am", "install");

    Path installed = repository.resolve(OUR_GROUP).resolve("onlooker-witness");
    assertThat(entries(installed, "-sources.jar")).contains("dev/onlooker/witness/Witness.java");
    assertThat(entries(installed, "-javadoc.jar")).contains("dev/onlooker/witness/Witness.html");

    Path project = temp.resolve("embedded-witness");
    for (String part : List.of("pom.xml", "src")) {
      copy(
          Vectors.PROJECT.resolve("docs/examples/embedded-witness/" + part), project.resolve(part));
    }
    String expected =
        """
        first head, size 3: cosigned, 1 valid cosignature
        grown to size 5: cosigned, 1 valid cosignature
        fork at size 5: refused, Conflict
        fork at size 6: refused, BadProof
        """;
    assertThat(maven(repository, project, "compile", "exec:exec")).contains(expected);
    assertThat(Vectors.PROJECT.resolve("docs/guides/using-the-libraries.md"))
        .content()
        .containsIgnoringWhitespaces(expected);
  }

  /**
   * Links to everything in the user's repository but our group. So the builds need no download, and
   * neither see an Onlooker that was installed earlier nor leave one behind.
   */
  private Path repositoryWithoutOurArtifacts() throws IOException {
    Path users = Path.of(System.getProperty("localRepository"));
    Path repository = temp.resolve("repository");
    Path level = Path.of("");
    for (Path ours : OUR_GROUP) {
      Path links = Files.createDirectory(repository.resolve(level));
      if (Files.isDirectory(users.resolve(level))) {
        try (Stream<Path> groups = Files.list(users.resolve(level))) {
          for (Path group : groups.filter(path -> !path.endsWith(ours)).toList()) {
            Files.createSymbolicLink(links.resolve(group.getFileName()), group);
          }
        }
      }
      level = level.resolve(ours);
    }
    return repository;
  }

  private String maven(Path repository, Path project, String... arguments) throws Exception {
    var command = new ArrayList<Object>(List.of(Processes.require("mvn"), "-B", "-q", "--offline"));
    command.addAll(List.of("-Dmaven.repo.local=" + repository, "-f", project));
    command.addAll(List.of(arguments));
    Processes.Started build = processes.start(Map.of(), command);
    assertThat(build.process().waitFor()).as(build::output).isZero();
    return build.output();
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> files = Files.walk(from)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        Path copy = to.resolve(from.relativize(file));
        Files.createDirectories(copy.getParent());
        Files.copy(file, copy);
      }
    }
  }

  private static List<String> entries(Path folder, String ending) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      List<Path> found = files.filter(file -> file.toString().endsWith(ending)).toList();
      assertThat(found).as("installed *" + ending).hasSize(1);
      try (var jar = new ZipFile(found.get(0).toFile())) {
        return jar.stream().map(ZipEntry::getName).toList();
      }
    }
  }
}
