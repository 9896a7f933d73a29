package dev.onlooker.node.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.Folders;
import dev.onlooker.node.Home;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.cli.Main;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Json;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/** A node in a process of its own, and the harm that can be done to it. */
final class Subject implements AutoCloseable {
  final String name;

  /** Every Ed25519 key that it has had, oldest first. */
  final List<String> keys = new CopyOnWriteArrayList<>();

  final Api api;
  private final Path home;
  private final Path clockFile;
  private final Processes processes;
  private final String classPath;
  private final Map<Integer, Integer> statuses = new ConcurrentHashMap<>();
  private volatile Processes.Started running;

  Subject(Path folder, String name, String classPath) throws Exception {
    this.name = name;
    this.classPath = classPath;
    home = folder.resolve(name);
    keys.add(Home.create(home, name, "").keys().get(0).toString());
    api = new Api(URI.create("http://127.0.0.1:" + Ports.free()));
    clockFile = home.resolve("clock");
    processes = new Processes(home);
    processes.environment.putAll(
        Map.of(
            "LD_PRELOAD", fakeTimeLibrary(),
            "FAKETIME_TIMESTAMP_FILE", clockFile.toString(),
            "FAKETIME_CACHE_DURATION", "1",
            "FAKETIME_DONT_FAKE_MONOTONIC", "1",
            "FAKETIME_FORCE_MONOTONIC_FIX", "0"));
    setClock(0);
  }

  private static String fakeTimeLibrary() throws IOException {
    try (Stream<Path> found =
        Files.find(
            Path.of("/usr/lib"), 3, (file, kind) -> file.endsWith("faketime/libfaketimeMT.so.1"))) {
      return found.findAny().orElseGet(() -> Assumptions.abort("needs libfaketime")).toString();
    } catch (NoSuchFileException | UncheckedIOException e) {
      return Assumptions.abort("needs libfaketime, on Linux");
    }
  }

  void configure(String settings) throws IOException {
    Files.writeString(
        home.resolve("onlooker.yaml"),
        "name: %s\nlisten: %s\ndata: data\n%s".formatted(name, api.url().getAuthority(), settings));
  }

  synchronized void start() throws IOException {
    // A killed process leaves its native libraries behind.
    Path libraries = Files.createDirectories(home.resolve("tmp"));
    try (Stream<Path> left = Files.walk(libraries)) {
      left.filter(Files::isRegularFile).forEach(file -> file.toFile().delete());
    }
    var command = new ArrayList<Object>(List.of(Processes.JAVA, "-Djava.io.tmpdir=" + libraries));
    command.addAll(Processes.QUICK_JVM);
    command.addAll(
        classPath.isEmpty()
            ? List.of("-jar", Processes.JAR)
            : List.of("-cp", classPath + File.pathSeparator + Processes.JAR, Main.class.getName()));
    command.addAll(List.of("run", "--config", "onlooker.yaml"));
    running = processes.start(Map.of(), command);
  }

  void answered(int status) {
    statuses.merge(status, 1, Integer::sum);
  }

  int answers(int status) {
    return statuses.getOrDefault(status, 0);
  }

  Set<Integer> statuses() {
    return statuses.keySet();
  }

  void awaitCosigning() {
    int before = answers(200);
    Api.eventually(() -> assertThat(answers(200)).as(running::output).isGreaterThan(before));
  }

  /** The head that it serves, if it answers with one. The checker sees it too. */
  Optional<Checker.Tip> latest(Log log, Checker checker) {
    long atLeast = checker.atLeast(name, log.origin());
    Api.Answer answer =
        api.send("/v1/logs/" + log.id() + "/checkpoint", request -> request)
            .exceptionally(down -> null)
            .join();
    if (answer == null || answer.status() != 200) {
      if (answer != null && answer.status() == 404) {
        checker.stands(name, log.origin(), 0, atLeast);
      }
      return Optional.empty();
    }
    checker.received(answer.text());
    checker.stands(name, log.origin(), Checker.Tip.of(answer.text()).size(), atLeast);
    return Optional.of(Checker.Tip.of(answer.text()));
  }

  synchronized void kill() throws IOException {
    stop();
    start();
  }

  private void stop() {
    assertThat(running.process().isAlive()).as(running::output).isTrue();
    running.process().destroyForcibly().onExit().join();
  }

  /** Runs one of the operator's commands, which must work, and returns what it printed. */
  String command(Object... arguments) {
    Cli result =
        Cli.run(
            Stream.concat(
                    Stream.of(arguments), Stream.of("--config", home.resolve("onlooker.yaml")))
                .toArray());
    assertThat(result.code()).as(result::err).isZero();
    return result.out();
  }

  void backUp() throws IOException {
    Folders.delete(home.resolve("backup"));
    command("backup", home.resolve("backup"));
  }

  synchronized void restore() throws IOException {
    stop();
    Folders.delete(home.resolve("data"));
    command("restore", home.resolve("backup"));
    start();
  }

  /** Copies its folder at one instant, as a disk snapshot does. */
  synchronized void snapshot() throws Exception {
    freeze(true);
    Api.eventually(() -> Folders.copy(home.resolve("data"), home.resolve("snapshot")));
    freeze(false);
  }

  synchronized void copyBack() throws IOException {
    stop();
    Folders.copy(home.resolve("snapshot"), home.resolve("data"));
    start();
  }

  /** Returns the new key. The old one ends at once. */
  synchronized String rotateKey() throws IOException {
    stop();
    keys.add(
        command("rotate-key", "--overlap", "1ms")
            .lines()
            .filter(line -> line.startsWith(name + "+"))
            .findFirst()
            .orElseThrow());
    start();
    return keys.get(keys.size() - 1);
  }

  void awaitState(String state) {
    Api.eventually(
        () ->
            assertThat(api.get("/v1/recovery").json().path("state").asText())
                .as(running::output)
                .isEqualTo(state));
  }

  List<String> openAlerts() {
    return api.get("/v1/alerts?state=open&limit=1000").json().findValuesAsText("kind");
  }

  /** The checkpoints of another node's that this one would tell it of. */
  List<String> remembersOf(Subject other) throws Exception {
    ObjectNode question =
        Json.object().put("format", "onlooker-recall/1").put("nonce", "").put("after", "");
    for (String key : other.keys) {
      question.withArray("keys").add(KeyIds.of(NoteKey.parse(key).publicKey()));
    }
    return api.get(
            "/v1/gossip?recall="
                + Base64.getUrlEncoder().encodeToString(question.toString().getBytes(UTF_8)))
        .json()
        .at("/recall/heads")
        .valueStream()
        .map(head -> new String(Base64.getDecoder().decode(head.asText()), UTF_8))
        .toList();
  }

  void freeze(boolean frozen) throws Exception {
    tell("kill", frozen ? "-STOP" : "-CONT");
  }

  /** From now on a write fails if it reaches this far into any file. Null lifts the limit. */
  void limitFiles(Integer bytes) throws Exception {
    tell("prlimit", "--fsize=" + (bytes == null ? "unlimited" : bytes) + ":", "--pid");
  }

  private synchronized void tell(String... command) throws Exception {
    var whole = new ArrayList<>(List.of(command));
    whole.set(0, Processes.require(command[0]));
    whole.add(Long.toString(running.process().pid()));
    assertThat(new ProcessBuilder(whole).start().waitFor()).as(running::output).isZero();
  }

  void setClock(int secondsAhead) throws IOException {
    DurableFiles.write(clockFile, "%+d\n".formatted(secondsAhead).getBytes(UTF_8));
  }

  @Override
  public void close() {
    processes.close();
  }
}
