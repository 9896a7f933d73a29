package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.HeadFormat;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.yaml.snakeyaml.Yaml;

/** Checks config/kubernetes.yaml as far as that can be done without a cluster. */
class KubernetesIT {
  private static final Path FILE = Vectors.PROJECT.resolve("config/kubernetes.yaml");

  @TempDir Path temp;
  @AutoClose Processes processes;
  private List<JsonNode> objects;
  private JsonNode pod;

  @BeforeEach
  void read() throws IOException {
    processes = new Processes(temp);
    objects =
        StreamSupport.stream(new Yaml().loadAll(Files.readString(FILE)).spliterator(), false)
            .<JsonNode>map(new ObjectMapper()::valueToTree)
            .toList();
    pod = object("StatefulSet", "onlooker").at("/spec/template/spec");
  }

  private JsonNode object(String kind, String name) {
    return objects.stream()
        .filter(it -> it.path("kind").asText().equals(kind))
        .filter(it -> it.at("/metadata/name").asText().equals(name))
        .findFirst()
        .orElseThrow();
  }

  private String configuration() {
    return object("ConfigMap", "onlooker").at("/data/onlooker.yaml").asText();
  }

  @Test
  void itsConfigurationLoadsAndAgreesWithThePod() throws Exception {
    Config config =
        Config.read(
            Files.writeString(temp.resolve("onlooker.yaml"), configuration()),
            Map.of("POD_IP", "127.0.0.2", "STORE", "postgresql://db/witness"));

    JsonNode container = pod.at("/containers/0");
    Config.Cluster cluster = config.cluster().orElseThrow();
    assertThat(container.path("env").findValuesAsText("name")).contains("POD_IP", "STORE");
    assertThat(container.path("ports").findValues("containerPort"))
        .extracting(JsonNode::asInt)
        .containsExactly(
            config.listen().port(),
            config.admin().orElseThrow().listen().port(),
            cluster.listen().port());
    assertThat(object("Service", cluster.members().get(0).host()).at("/spec/clusterIP").asText())
        .isEqualTo("None");
    assertThat(pod.findValues("readOnlyRootFilesystem")).hasSize(2).allMatch(JsonNode::asBoolean);
  }

  @Test
  void itPassesKubernetesSchemasAndAMistakeDoesNot() throws Exception {
    Interop.require();
    Path tools = Vectors.PROJECT.resolve("node/target/kubernetes-validate");
    processes.run(Processes.require("python3"), "-m", "venv", tools);
    processes.run(tools.resolve("bin/pip"), "install", "--quiet", "kubernetes-validate==1.37.0");
    Path validate = tools.resolve("bin/kubernetes-validate");

    for (String version : List.of("1.28", "1.37")) {
      assertThat(processes.run(validate, "--strict", "-k", version, FILE).lines())
          .filteredOn(line -> line.contains(" passed for "))
          .hasSameSizeAs(objects);
    }
    Map<String, String> mistakes =
        Map.of(
            "readOnlyRootFilesystem", "readonlyRootFilesystem",
            "publishNotReadyAddresses", "publishNotReadyAdresses",
            "replicas: 3", "replicas: three",
            "{ name: tmp, mountPath: /tmp }", "{ name: tmp }");
    for (Map.Entry<String, String> mistake : mistakes.entrySet()) {
      Path planted =
          Files.writeString(
              temp.resolve("planted.yaml"),
              Files.readString(FILE).replace(mistake.getKey(), mistake.getValue()));
      Processes.Started check = processes.start(Map.of(), List.of(validate, "--strict", planted));
      assertThat(check.exitCode()).as(mistake.getValue()).isOne();
      assertThat(check.output()).contains("did not validate");
    }
  }

  /** Each pod gets a loopback address, and folders for its volumes. */
  @Test
  void itsPodsFindEachOtherAndCosignThroughARollingRestartAsLocalProcesses() throws Exception {
    Interop.requireForSlowTest();
    var hosts = new Hosts(temp);
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 9);
    var identity = new TestNode(temp, "identity");
    String store = identity.moveStore().replace("store:", "").strip();
    Path keys = Files.createDirectory(temp.resolve("secret")).resolve("keys.json");
    Files.copy(identity.folder.resolve("data/keys.json"), keys);
    Files.setPosixFilePermissions(keys, PosixFilePermissions.fromString("r--r-----"));
    String[] addresses = IntStream.range(0, 3).mapToObj(hosts::address).toArray(String[]::new);
    var running = new ArrayList<Processes.Started>();
    publish(hosts, addresses);
    for (int i = 0; i < addresses.length; i++) {
      running.add(start(i, addresses[i], hosts, store, log));
    }
    awaitOneCluster(addresses);

    for (int i = 2; i >= 0; i--) {
      running.get(i).process().destroy();
      assertThat(running.get(i).exitCode()).as(running.get(i)::output).isZero();
      addresses[i] = hosts.address(3 + i);
      publish(hosts, addresses);
      running.set(i, start(i, addresses[i], hosts, store, log));
      Api api = running.get(i).awaitApi();
      for (String probe : List.of("livenessProbe", "readinessProbe")) {
        String path = pod.at("/containers/0/" + probe + "/httpGet/path").asText();
        Api.eventually(() -> assertThat(api.get(path).status()).isEqualTo(200));
      }
      assertThat(api.push(log, "", 6 - 3 * i, 9 - 3 * i).join().status()).isEqualTo(200);
    }

    awaitOneCluster(addresses);
    running.forEach(started -> assertThat(started.awaitApi().alerts()).isEmpty());
  }

  private static void awaitOneCluster(String[] addresses) {
    for (String address : addresses) {
      new Api(URI.create("http://" + address + ":7381")).awaitMembers(3);
    }
  }

  private static void publish(Hosts hosts, String[] addresses) throws IOException {
    hosts.publish(String.join(" onlooker-members\n", addresses) + " onlooker-members");
  }

  private Processes.Started start(
      int number, String address, Hosts hosts, String store, SampleLog log) throws Exception {
    Path root = temp.resolve("pod-" + number);
    Function<String, String> local =
        text ->
            text.replace("/secret/", temp + "/secret/")
                .replace("/data/", root + "/data/")
                .replace("/config/", root + "/config/");
    Files.writeString(
        Files.createDirectories(root.resolve("config")).resolve("onlooker.yaml"),
        local
            .apply(configuration())
            .replace("\":738", '"' + address + ":738")
            .replace("logs: []", "logs:\n" + TestNode.pushing(log)));
    processes.run(
        pod.at("/initContainers/0/command")
            .valueStream()
            .map(JsonNode::asText)
            .map(local)
            .toArray());
    var arguments = new ArrayList<>(hosts.jvmOptions());
    pod.at("/containers/0/args").forEach(argument -> arguments.add(local.apply(argument.asText())));
    processes.environment.putAll(Map.of("POD_IP", address, "STORE", store));
    return processes.onlooker(arguments.toArray());
  }
}
