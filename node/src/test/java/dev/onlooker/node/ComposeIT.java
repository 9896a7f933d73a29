package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.note.NoteKey;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.yaml.snakeyaml.Yaml;

/** Checks docker-compose.yml as far as that can be done without a Docker engine. */
class ComposeIT {
  private static final Path FILE = Vectors.PROJECT.resolve("docker-compose.yml");

  @TempDir Path temp;
  @AutoClose Processes processes;
  private String store;

  @BeforeEach
  void create() {
    processes = new Processes(temp);
  }

  @Test
  void dockerComposeAcceptsTheFile() throws Exception {
    Interop.require();
    Processes.Started check =
        processes.start(
            Map.of(),
            List.of(
                Processes.require("docker-compose"),
                "-f",
                FILE,
                "--profile",
                "postgres",
                "config",
                "--services"));

    assertThat(check.exitCode()).as(check::output).isZero();
    assertThat(check.output().lines())
        .contains(
            "log",
            "w1",
            "w2",
            "w3",
            "outside",
            "prometheus",
            "alertmanager",
            "grafana",
            "postgres",
            "r1",
            "r2");
  }

  /** Each service gets a loopback address for its host name, and folders for its volumes. */
  @Test
  void itsCommandsAndConfigurationProveAForkAsLocalProcesses() throws Exception {
    Interop.requireForSlowTest();
    assumeTrue(
        System.getProperty("os.name").equals("Linux"),
        "needs Linux, where all of 127.0.0.0/8 is loopback");
    List.of("env", "sh", "mkdir", "cp", "touch").forEach(Processes::require);
    JsonNode services =
        new ObjectMapper().valueToTree(new Yaml().load(Files.readString(FILE))).path("services");
    List<String> names = List.of("log", "w1", "w2", "w3", "outside", "r1", "r2");
    // The profile's own PostgreSQL is an image, so the tests' server stands in for it.
    boolean replicas = System.getenv("ONLOOKER_TEST_POSTGRES") != null;
    store = replicas ? Databases.empty().toString() : "";
    long pid = ProcessHandle.current().pid();
    UnaryOperator<String> address =
        name -> "127.%d.%d.%d".formatted(1 + pid / 256 % 250, pid % 256, 1 + names.indexOf(name));
    Path hosts =
        Files.write(
            temp.resolve("hosts"),
            names.stream().map(name -> address.apply(name) + " " + name).toList());
    Path bin = Files.createDirectory(temp.resolve("bin"));
    Files.writeString(
        Files.createFile(
            bin.resolve("onlooker"),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------"))),
        "#!/bin/sh\nexec '%s' %s '-Djava.io.tmpdir=%s' '-Djdk.net.hosts.file=%s' -Dvertx.disableDnsResolver=true -jar '%s' \"$@\"\n"
            .formatted(
                Processes.JAVA, String.join(" ", Processes.QUICK_JVM), temp, hosts, Processes.JAR));

    var key = NoteKey.parse(start(services.path("log"), bin).awaitOutput("Its key is (\\S+)\n"));
    var log = new Log("log.example/sample", HeadFormat.CHECKPOINT, List.of(key));
    var started = new ArrayList<Processes.Started>();
    var nodes = new ArrayList<Api>();
    if (replicas) {
      assertThat(start(services.path("identity"), bin).exitCode()).isZero();
    }
    for (String name : names.subList(1, replicas ? 6 : 5)) {
      started.add(start(services.path(name), bin));
      nodes.add(new Api(URI.create("http://" + address.apply(name) + ":7380")));
    }
    nodes.get(0).awaitMembers(3);
    for (Api node : nodes) {
      Api.eventually(() -> assertThat(node.log(log).path("status").asText()).isEqualTo("ok"));
      assertThat(node.alerts()).isEmpty();
    }
    new Api(URI.create("http://" + address.apply("log") + ":7390"))
        .post("/w3/fork", new byte[0])
        .join();

    for (Api node : nodes) {
      node.awaitSplitView(log);
    }
    started.forEach(node -> node.process().destroy());
    for (Processes.Started node : started) {
      assertThat(node.exitCode()).as(node::output).isZero();
    }
  }

  private Processes.Started start(JsonNode service, Path bin) throws IOException {
    var mounts = new HashMap<String, String>();
    for (JsonNode volume : service.path("volumes")) {
      String[] parts = volume.asText().split(":", -1);
      mounts.put(
          parts[1],
          (parts[0].startsWith(".") ? Vectors.PROJECT : temp).resolve(parts[0]).toString());
    }
    Pattern mounted = Pattern.compile("(?<!\\S)(" + String.join("|", mounts.keySet()) + ")");
    Function<JsonNode, String> local =
        text ->
            mounted
                .matcher(text.asText().replace("$$", "$"))
                .replaceAll(found -> Matcher.quoteReplacement(mounts.get(found.group())));
    var environment = new HashMap<>(Map.of("PATH", bin + ":" + System.getenv("PATH")));
    service
        .path("environment")
        .properties()
        .forEach(entry -> environment.put(entry.getKey(), local.apply(entry.getValue())));
    environment.replace("STORE", store);
    return processes.start(
        environment,
        Stream.concat(Stream.of("env"), service.path("entrypoint").valueStream().map(local))
            .toList());
  }
}
