package dev.onlooker.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.interop.Interop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Types each {@code sh} block of the tutorial into one shell, and compares what it prints with the
 * {@code text} block below it. A block with none must print nothing. The page's own commands wait
 * for whatever they need, so the test repeats none of them.
 */
class TutorialIT {
  private static final Path PAGE = Vectors.PROJECT.resolve("docs/guides/tutorial.md");
  private static final Pattern STEP =
      Pattern.compile("```sh\n(.*?)```\n(?:\n```text\n(.*?)```\n)?", Pattern.DOTALL);
  private static final Pattern PORT = Pattern.compile("(?<=127\\.0\\.0\\.1:)\\d+");

  /**
   * In shown output: lines left out, text left out, a size or a time, padding, or anything else.
   */
  private static final Pattern SHOWN = Pattern.compile("(?m)(^…\n)|(…)|(\\d{2,})|( +)|(.|\n)");

  @TempDir Path temp;
  @AutoClose Processes processes;
  private Processes.Started shell;
  private final Set<ProcessHandle> startedByTheShell = new HashSet<>();

  private record Step(String commands, String shown) {}

  /** The folder stands in for the checkout, with a launcher that never builds. */
  @BeforeEach
  void openAShell() throws IOException {
    Stream.of("sh", "awk", "cat", "curl", "grep", "mktemp", "sleep", "tee")
        .forEach(Processes::require);
    var java = new ArrayList<>(List.of(Processes.JAVA, "-Djava.io.tmpdir=" + temp));
    java.addAll(Processes.QUICK_JVM);
    java.addAll(List.of("-jar", Processes.JAR.toAbsolutePath().toString()));
    Path launcher =
        Files.writeString(
            temp.resolve("onlooker"),
            java.stream()
                .map(word -> "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" ", "#!/bin/sh\nexec ", " \"$@\"\n")));
    Files.setPosixFilePermissions(launcher, PosixFilePermissions.fromString("rwx------"));
    processes = new Processes(temp);
    shell = processes.start(Map.of("TMPDIR", temp.toString(), "no_proxy", "*"), List.of("sh"));
  }

  @AfterEach
  void endWhatTheShellStarted() {
    if (shell != null) {
      shell.process().descendants().forEach(startedByTheShell::add);
      shell.process().destroyForcibly();
      startedByTheShell.forEach(ProcessHandle::destroyForcibly);
    }
  }

  @Test
  void everyCommandPrintsWhatThePageShowsAndTheLastProvesAFork() throws IOException {
    Interop.requireForSlowTest();
    String page = withFreePorts(Files.readString(PAGE).replace("\r\n", "\n"));
    List<Step> steps =
        STEP.matcher(page)
            .results()
            .map(found -> new Step(found.group(1), found.group(2) == null ? "" : found.group(2)))
            .toList();
    assertThat(STEP.matcher(page).replaceAll(""))
        .as("a block that is neither run nor compared")
        .doesNotContain("```");

    String printed = "";
    for (Step step : steps) {
      printed = type(step.commands());
      assertThat(printed)
          .as("%nThe tutorial says that%n%sprints%n%s", step.commands(), step.shown())
          .matches(patternOf(step.shown()));
    }

    assertThat(printed).startsWith("VERIFIED: a split view");
    assertThat(shell.process().descendants()).as("left running").isEmpty();
  }

  private static String withFreePorts(String page) {
    var ports = new HashMap<String, String>();
    return PORT.matcher(page)
        .replaceAll(
            port -> ports.computeIfAbsent(port.group(), shown -> String.valueOf(Ports.free())));
  }

  /** Returns what the commands printed, once the last of them has succeeded. */
  private String type(String commands) throws IOException {
    int before = shell.output().length();
    String end = "[step at " + before + " exited ";
    shell
        .process()
        .getOutputStream()
        .write((commands + "echo \"" + end + "$?]\"\n").getBytes(UTF_8));
    shell.process().getOutputStream().flush();
    Api.eventually(() -> assertThat(shell.output()).as(commands).contains(end).endsWith("]\n"));
    // A shell that dies leaves its children with no parent to find them by.
    shell.process().descendants().forEach(startedByTheShell::add);

    String printed = shell.output().substring(before);
    assertThat(printed).as(commands).endsWith(end + "0]\n");
    return printed.substring(0, printed.indexOf(end));
  }

  /** Numbers of one digit are counts, and must be as shown. Longer ones vary from run to run. */
  private static String patternOf(String shown) {
    return SHOWN
        .matcher(shown)
        .results()
        .map(
            part -> {
              if (part.group(1) != null) {
                return "(?:.*\n)+";
              } else if (part.group(2) != null) {
                return ".+";
              } else if (part.group(3) != null) {
                return "\\d+";
              }
              return part.group(4) != null ? " +" : Pattern.quote(part.group());
            })
        .collect(Collectors.joining());
  }
}
