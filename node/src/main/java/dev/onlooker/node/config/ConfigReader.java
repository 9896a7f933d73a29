package dev.onlooker.node.config;

import dev.onlooker.witness.note.SignatureLine;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The top level of a configuration file. */
final class ConfigReader {
  private static final int DEFAULT_WAITING_COMMITS = 4096;
  private static final Duration DEFAULT_FETCH_TIMEOUT = Duration.ofSeconds(10);

  private ConfigReader() {}

  static Config read(Path file, Map<String, String> environment) {
    Setting root =
        Setting.root(file.toString(), Yaml.read(file), environment)
            .withKeys("name", "listen", "data", "cosign", "logs", "cluster", "admin", "limits");
    Path folder = file.toAbsolutePath().resolveSibling("");
    String name = root.get("name").as(SignatureLine::requireName);
    Address listen = root.get("listen").as(Address::parse);
    Path data = root.get("data").as(folder::resolve).normalize();
    checkCosign(root.get("cosign"));
    return new Config(
        name,
        listen,
        data,
        new LogsReader(folder).read(root.get("logs")),
        root.get("cluster").ifSet(cluster -> cluster(cluster, listen)),
        root.get("admin")
            .ifSet(
                admin ->
                    new Config.Admin(otherThan(listen, admin.withKeys("listen").get("listen")))),
        limits(root.get("limits")));
  }

  private static void checkCosign(Setting cosign) {
    if (cosign.isSet() && cosign.items().isEmpty()) {
      throw cosign.error("name at least one kind of key");
    }
    cosign.items().forEach(kind -> kind.oneOf(List.of("ed25519"), Function.identity()));
  }

  private static Config.Cluster cluster(Setting cluster, Address http) {
    cluster.withKeys("listen", "members", "advertise", "name");
    Address listen = otherThan(http, cluster.get("listen"));
    Address advertise = cluster.get("advertise").or(listen, Address::parse);
    if (advertise.isWildcard() || advertise.port() == 0 || listen.port() == 0) {
      throw cluster
          .get("listen")
          .error(
              "other members cannot reach "
                  + advertise
                  + "; give this machine's private address and a port, here or in \"advertise\"");
    }
    List<Address> members =
        cluster.get("members").items().stream().map(member -> member.as(Address::parse)).toList();
    if (members.isEmpty()) {
      throw cluster.get("members").missing();
    }
    return new Config.Cluster(
        cluster.get("name").or("onlooker", text -> text), listen, advertise, members);
  }

  private static Address otherThan(Address http, Setting listen) {
    Address address = listen.as(Address::parse);
    if (address.equals(http) && address.port() != 0) {
      throw listen.error(address + " is already the public listener; choose another port");
    }
    return address;
  }

  private static Config.Bounds limits(Setting limits) {
    limits.withKeys("waitingCommits", "fetchTimeout");
    return new Config.Bounds(
        limits.get("waitingCommits").count(DEFAULT_WAITING_COMMITS),
        limits.get("fetchTimeout").or(DEFAULT_FETCH_TIMEOUT, Durations::parse));
  }
}
