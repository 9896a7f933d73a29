package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Assumptions;

/** The processes that one test starts. Closing ends those that are still running. */
public final class Processes implements AutoCloseable {
  public static final Path JAR = Vectors.PROJECT.resolve("node/target/onlooker.jar");
  public static final String JAVA =
      Path.of(System.getProperty("java.home"), "bin", "java").toString();

  /** The tests start dozens of short-lived JVMs, and most of their time goes into starting. */
  public static final List<String> QUICK_JVM =
      List.of(
          "-XX:TieredStopAtLevel=1",
          "-XX:+UseSerialGC",
          "-XX:SharedArchiveFile=" + JAR.resolveSibling("onlooker.jsa"),
          "-Xlog:cds*=off");

  /** A process, with its standard output and error in one file. */
  public record Started(Process process, Path log) {
    public String output() {
      try {
        return Files.readString(log);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    public int exitCode() throws InterruptedException {
      assertThat(process.waitFor(100, TimeUnit.SECONDS)).as(this::output).isTrue();
      return process.exitValue();
    }

    /** Waits for output that matches, and returns the pattern's last group. */
    public String awaitOutput(String pattern) {
      Api.eventually(() -> assertThat(output()).containsPattern(pattern));
      return Pattern.compile(pattern)
          .matcher(output())
          .results()
          .map(found -> found.group(found.groupCount()))
          .findFirst()
          .orElseThrow();
    }

    public Api awaitApi() {
      return new Api(URI.create(awaitOutput(" at (https?://\\S+) ")));
    }
  }

  public final Map<String, String> environment = new HashMap<>();
  private final Path folder;
  private final List<Process> all = new ArrayList<>();

  public Processes(Path folder) {
    this.folder = folder;
  }

  public Started start(Map<String, String> more, List<?> command) throws IOException {
    Path log = Files.createTempFile(folder, "process", ".log");
    var builder =
        new ProcessBuilder(command.stream().map(Object::toString).toList())
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder.environment().putAll(environment);
    builder.environment().putAll(more);
    Process process = builder.start();
    all.add(process);
    return new Started(process, log);
  }

  /** Runs a program to its end, which must be a good one, and returns its output. */
  public String run(Object... command) throws Exception {
    Started started = start(Map.of(), List.of(command));
    assertThat(started.exitCode()).as(started::output).isZero();
    return started.output();
  }

  /** Writes a self-signed certificate for localhost to NAME.pem, and its key to NAME-key.pem. */
  public void certificate(String name, String key) throws Exception {
    String curve = key.equals("ec") ? " -pkeyopt ec_paramgen_curve:P-256" : "";
    run(
        (Object[])
            "%s req -x509 -nodes -days 2 -subj /CN=%s -addext subjectAltName=DNS:localhost -newkey %s%s -out %2$s.pem -keyout %2$s-key.pem"
                .formatted(require("openssl"), name, key, curve)
                .split(" ", -1));
  }

  /** Runs the packaged jar. Leading arguments that start with -D go to the JVM. */
  public Started onlooker(Object... arguments) throws IOException {
    List<Object> properties =
        Arrays.stream(arguments)
            .takeWhile(argument -> argument.toString().startsWith("-D"))
            .toList();
    var command = new ArrayList<Object>(List.of(JAVA, "-Djava.io.tmpdir=" + folder));
    command.addAll(QUICK_JVM);
    command.addAll(properties);
    command.addAll(List.of("-jar", JAR));
    command.addAll(List.of(arguments).subList(properties.size(), arguments.length));
    return start(Map.of(), command);
  }

  /** Skips the test unless a program is on the PATH. */
  public static String require(String program) {
    find(program);
    return program;
  }

  /** The same, and says where it is. */
  public static Path find(String program) {
    return Arrays.stream(System.getenv("PATH").split(File.pathSeparator, -1))
        .map(entry -> Path.of(entry, program))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseGet(() -> Assumptions.abort("needs " + program + " on the PATH"));
  }

  @Override
  public void close() {
    all.forEach(process -> process.destroyForcibly().onExit().join());
  }
}
