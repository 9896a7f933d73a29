package dev.onlooker.node.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Processes;
import dev.onlooker.node.Vectors;
import dev.onlooker.witness.merkle.Hash;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Runs Jazzer on each parser for {@code -Dfuzz.seconds}. Its name keeps it out of {@code mvn
 * verify}, since a search at random cannot be steady. What it finds goes into {@link FindingsTest}.
 */
class Fuzzing {
  /** These slow it down, and look for what no parser here can do, or for what is its job. */
  private static final String UNUSED_SANITIZERS =
      Stream.of(
              "ClojureLangHooks",
              "ExpressionLanguageInjection",
              "FilePathTraversal",
              "LdapInjection",
              "NamingContextLookup",
              "ReflectiveCall",
              "RegexRoadblocks",
              "ScriptEngineInjection",
              "ServerSideRequestForgery",
              "SqlInjection",
              "TemplateInjection",
              "UnsafeSanitizer",
              "XPathInjection",
              "XmlParserSsrfGuidance")
          .map(name -> "com.code_intelligence.jazzer.sanitizers." + name)
          .collect(Collectors.joining(File.pathSeparator));

  @Test
  @Timeout(value = 1, unit = TimeUnit.DAYS)
  void findsNothing() throws Exception {
    ExecutorService cores =
        Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors());
    var findings = new ArrayList<Path>();
    for (java.util.concurrent.Future<Optional<Path>> run :
        cores.invokeAll(
            Arrays.stream(Parser.values())
                .filter(parser -> parser.name().matches(System.getProperty("fuzz.only", ".*")))
                .map(parser -> (Callable<Optional<Path>>) () -> fuzz(parser))
                .toList())) {
      run.get().ifPresent(findings::add);
    }
    cores.shutdown();
    assertThat(findings).isEmpty();
  }

  /** Returns its log, if that has a finding. */
  private static Optional<Path> fuzz(Parser parser) throws Exception {
    Path folder = Vectors.PROJECT.resolve("node/target/fuzz").resolve(parser.name());
    Path corpus = Files.createDirectories(folder.resolve("corpus"));
    for (byte[] seed : Seeds.of(parser)) {
      Files.write(corpus.resolve(Hash.sha256(seed).hex()), seed);
    }
    Path log = folder.resolve("log");
    Process jazzer =
        new ProcessBuilder(
                Processes.JAVA,
                "-Xmx512m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xverify:none",
                "-cp",
                System.getProperty("java.class.path"),
                "-Donlooker.root=" + Vectors.PROJECT,
                "-Dfuzz.parser=" + parser,
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + Parser.class.getName(),
                "--custom_hooks=" + Credulous.class.getName(),
                "--instrumentation_includes=dev.onlooker.**",
                "--custom_hook_includes=dev.onlooker.**",
                "--disabled_hooks=" + UNUSED_SANITIZERS,
                "--keep_going=10",
                "-max_total_time=" + Integer.getInteger("fuzz.seconds", 30),
                "-timeout=20",
                "-max_len=20000",
                "-rss_limit_mb=0",
                "corpus")
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    int code = jazzer.waitFor();
    String output = Files.readString(log, ISO_8859_1);
    output
        .lines()
        .filter(line -> line.startsWith("Done "))
        .forEach(line -> System.out.println(parser + ": " + line));
    return code == 0 && !output.contains("== Java Exception") ? Optional.empty() : Optional.of(log);
  }
}
