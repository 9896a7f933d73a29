package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.cli.Cli;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the release archive holds, and its launcher. {@link JarIT} runs the demo from it. */
class ReleaseArchiveIT {
  /** A library in the notice: its group, its artifact, and the licences that it offers. */
  private static final Pattern ENTRY = Pattern.compile("(?m)^(\\S+):(\\S+):\\S+\n  Licence: (.+)$");

  private static Path home;

  @TempDir Path temp;
  @AutoClose Processes processes;

  @BeforeAll
  static void unpack(@TempDir Path folder) throws Exception {
    home = ReleaseArchive.unpackInto(folder.resolve("with spaces")).toRealPath();
  }

  @BeforeEach
  void create() {
    processes = new Processes(temp);
    processes.environment.put("JAVA_HOME", System.getProperty("java.home"));
  }

  private static List<MatchResult> noticeEntries() throws Exception {
    return ENTRY.matcher(Files.readString(home.resolve("THIRD-PARTY.txt"))).results().toList();
  }

  private static List<String> launcherFlags() throws Exception {
    return Files.readAllLines(home.resolve("jvm.options")).stream()
        .filter(line -> line.startsWith("-XX:"))
        .toList();
  }

  @Test
  void holdsOurLicenceTheConfigurationAndTheCompletionOfThisVersion() throws Exception {
    assertThat(home.resolve("LICENSE")).hasSameBinaryContentAs(Vectors.PROJECT.resolve("LICENSE"));
    try (Stream<Path> config = Files.walk(Vectors.PROJECT.resolve("config"))) {
      assertThat(config.filter(Files::isRegularFile))
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThat(home.resolve(Vectors.PROJECT.relativize(file)))
                      .hasSameBinaryContentAs(file));
    }
    // Reflection fixes no order for the options, so the two scripts are compared word by word.
    assertThat(Files.readString(home.resolve("completion/onlooker")).split("\\W+", -1))
        .containsOnly(Cli.run("completion").out().split("\\W+", -1));
  }

  @Test
  void everyLibraryInTheNoticeHasTheTextOfItsLicence() throws Exception {
    Path texts = home.resolve("licenses");
    var lacking = new ArrayList<String>();
    for (MatchResult entry : noticeEntries()) {
      // Only a licence that names no copyright holder has one text for every library.
      boolean standard =
          Stream.of(entry.group(3).split(" OR ", -1))
              .anyMatch(licence -> Files.exists(texts.resolve(licence + ".txt")));
      if (!standard && !holdsALicence(texts.resolve(entry.group(2)))) {
        lacking.add(entry.group());
      }
    }
    assertThat(lacking).as("libraries that need a text in node/src/dist/licenses").isEmpty();
  }

  private static boolean holdsALicence(Path folder) throws Exception {
    if (!Files.isDirectory(folder)) {
      return false;
    }
    try (Stream<Path> files = Files.walk(folder)) {
      return files.anyMatch(file -> file.getFileName().toString().contains("LICENSE"));
    }
  }

  @Test
  void theNoticeNamesEveryLibraryInTheJar() throws Exception {
    assertThat(noticeEntries())
        .extracting(entry -> entry.group(2))
        .contains("logback-core", "AmazonCorrettoCryptoProvider");
    String notice = Files.readString(home.resolve("THIRD-PARTY.txt"));

    // Most libraries leave their coordinates in the jar, and so do those that they embed.
    var artifacts = new ArrayList<String>();
    try (var jar = new ZipFile(home.resolve("onlooker.jar").toFile())) {
      for (ZipEntry entry : jar.stream().toList()) {
        if (entry.getName().matches("META-INF/maven/(?!dev.onlooker/).*/pom.properties")) {
          var coordinates = new Properties();
          coordinates.load(jar.getInputStream(entry));
          artifacts.add(coordinates.getProperty("artifactId"));
        }
      }
    }
    assertThat(artifacts).isNotEmpty();
    assertThat(artifacts)
        .as("embedded libraries to add to node/src/assembly/third-party.ftl")
        .isSubsetOf(notice.split("\\.\\s|[\\s:,()]+", -1));
  }

  @Test
  void theLauncherGivesItsFlagsAndThenTheUsersThroughAChainOfLinks() throws Exception {
    Processes.require("readlink");
    Path bin = Files.createSymbolicLink(temp.resolve("linked bin"), home.resolve("bin"));
    Files.createSymbolicLink(temp.resolve("absolute"), bin.resolve("onlooker"));
    Path link = Files.createSymbolicLink(temp.resolve("relative"), Path.of("absolute"));
    processes.environment.put("JAVA_OPTS", "-XX:+PrintVMOptions -XX:TieredStopAtLevel=1");

    var expected = new ArrayList<String>();
    launcherFlags().forEach(flag -> expected.add("VM option '" + flag.substring(4) + "'"));
    assertThat(expected).isNotEmpty();
    expected.add("VM option 'TieredStopAtLevel=1'");
    assertThat(processes.run(link, "--version"))
        .containsSubsequence(expected)
        .doesNotContain("Tier4")
        .endsWith(home.getFileName().toString().replaceFirst("-", " ") + "\n");
    assertThat(processes.run(link, "scan", "--help"))
        .containsSubsequence("'Tier4CompileThreshold=", "'TieredStopAtLevel=1'");
  }

  @Test
  void theLauncherSaysInOneLineWhatItLacks() throws Exception {
    Path launcher = home.resolve("bin/onlooker");
    Processes.Started noJava =
        processes.start(Map.of("JAVA_HOME", temp.toString()), List.of(launcher));
    assertThat(noJava.exitCode()).isEqualTo(1);
    assertThat(noJava.output()).hasLineCount(1).contains("java was not found", "JAVA_HOME");

    Path copy = Files.createDirectory(temp.resolve("bin")).resolve("onlooker");
    Processes.Started noJar =
        processes.start(Map.of(), List.of("/bin/sh", Files.copy(launcher, copy)));
    assertThat(noJar.exitCode()).isEqualTo(1);
    assertThat(noJar.output()).hasLineCount(1).contains("onlooker.jar is missing", "link to it");
  }

  @Test
  void theSystemdUnitTunesTheJvmAsTheLauncherDoes() throws Exception {
    assertThat(home.resolve("config/onlooker.service"))
        .content()
        .containsAnyOf(String.join(" ", launcherFlags()), "@/opt/onlooker/jvm.options");
  }
}
