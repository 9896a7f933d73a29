package dev.onlooker.node.bench;

import dev.onlooker.witness.note.NoteKey;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** A witness in a process of its own, on loopback. */
record Server(String name, Process process, URI url, List<NoteKey> keys, Duration startUp)
    implements AutoCloseable {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private static final Duration LONGEST_START = Duration.ofMinutes(5);

  /** Returns once {@code probe} answers with anything but 503. */
  static Server start(
      String name, List<?> command, Path log, int port, String probe, List<NoteKey> keys)
      throws Exception {
    var url = URI.create("http://127.0.0.1:" + port);
    long started = System.nanoTime();
    Process process = spawn(command, log);
    while (!answers(url.resolve(probe))) {
      if (!process.isAlive() || System.nanoTime() - started > LONGEST_START.toNanos()) {
        process.destroyForcibly();
        throw new IOException(name + " did not start: " + Files.readString(log));
      }
      Thread.sleep(10);
    }
    return new Server(name, process, url, keys, Duration.ofNanos(System.nanoTime() - started));
  }

  static Process spawn(List<?> command, Path log) throws IOException {
    Process process =
        new ProcessBuilder(command.stream().map(Object::toString).toList())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    return process;
  }

  private static boolean answers(URI url) throws InterruptedException {
    try {
      new Socket(InetAddress.getLoopbackAddress(), url.getPort()).close();
      return send(HttpRequest.newBuilder(url)).statusCode() != 503;
    } catch (IOException notYet) {
      return false;
    }
  }

  static java.net.http.HttpResponse<String> send(HttpRequest.Builder request)
      throws IOException, InterruptedException {
    return HTTP.send(
        request.timeout(Duration.ofMinutes(1)).build(),
        java.net.http.HttpResponse.BodyHandlers.ofString());
  }

  String get(String path) throws IOException, InterruptedException {
    return send(HttpRequest.newBuilder(url.resolve(path))).body();
  }

  double metric(String series) throws IOException, InterruptedException {
    return get("/metrics")
        .lines()
        .filter(line -> line.startsWith(series))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }

  Duration cpu() {
    return process.info().totalCpuDuration().orElseThrow();
  }

  /** In millions of bytes. Linux only. */
  long resident() throws IOException {
    return Files.readAllLines(Path.of("/proc/" + process.pid() + "/status")).stream()
        .filter(line -> line.startsWith("VmRSS:"))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) * 1024 / 1_000_000)
        .sum();
  }

  @Override
  public void close() {
    process.destroy();
    process.onExit().join();
  }
}
