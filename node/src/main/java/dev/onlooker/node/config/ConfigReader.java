package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.store.Postgres;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The top level of a configuration file. */
final class ConfigReader {
  private static final int DEFAULT_WAITING_REQUESTS = 1024;
  private static final int DEFAULT_WAITING_COMMITS = 4096;
  private static final int DEFAULT_REPORTS = 10;
  private static final int DEFAULT_LOG_SERIES = 100;

  private static final Duration DEFAULT_FETCH_TIMEOUT = Duration.ofSeconds(10);
  private static final Duration DEFAULT_PING = Duration.ofSeconds(15);

  private final Setting root;
  private final Path folder;
  private final Map<String, String> environment;

  private ConfigReader(Setting root, Path folder, Map<String, String> environment) {
    this.environment = environment;
    this.root = root;
    this.folder = folder;
  }

  static Config read(Path file, Map<String, String> environment) {
    return new ConfigReader(
            Setting.root(file.toString(), YamlTree.read(file), environment),
            file.toAbsolutePath().resolveSibling(""),
            environment)
        .config();
  }

  private Config config() {
    if (!root.isSet()) {
      throw root.error("the file has no settings; it needs name, listen and data");
    }
    root.withKeys(
        "name",
        "listen",
        "data",
        "store",
        "cosign",
        "signer",
        "logs",
        "logLists",
        "http",
        "tls",
        "bastion",
        "cluster",
        "peers",
        "witnesses",
        "policy",
        "alerts",
        "grace",
        "onFork",
        "staleAfter",
        "objectives",
        "retention",
        "timestamps",
        "admin",
        "limits",
        "contact",
        "publicUrl",
        "heartbeat",
        "trustedProxies",
        "entries",
        "watchlist",
        "expected");
    String name = root.get("name").as(SignatureLine::requireName);
    Address listen = root.get("listen").as(Address::parse);
    Path data = path(root.get("data"));
    About about = About.read(root);
    Setting limits =
        root.get("limits")
            .withKeys(
                "waitingRequests",
                "waitingCommits",
                "fetchTimeout",
                "reportsPerSecond",
                "logSeries",
                "entryBandwidth",
                "renewalWait");
    return new Config(
        name,
        listen,
        data,
        root.get("store").ifSet(store -> store.as(Postgres::parse)),
        cosign(root.get("cosign")),
        root.get("signer").ifSet(this::signer),
        new LogReader(Optional.of(folder)).readAll(root.get("logs")),
        root.get("logLists").items().stream().map(new ListReader(folder)::read).toList(),
        new HttpReader(folder, environment)
            .read(
                root.get("http"),
                about.contact().orElse(name),
                limits.get("fetchTimeout").or(DEFAULT_FETCH_TIMEOUT, Durations::parse)),
        root.get("tls")
            .ifSet(
                tls ->
                    new Config.Tls(
                        path(tls.withKeys("cert", "key").get("cert")), path(tls.get("key")))),
        root.get("bastion").ifSet(bastion -> bastion(bastion, data)),
        root.get("cluster").ifSet(cluster -> cluster(cluster, listen)),
        root.get("peers").items().stream().map(this::peer).toList(),
        witnessKeys(root.get("witnesses")),
        root.get("policy").ifSet(file -> PolicyFile.read(path(file))),
        ChannelReader.readAll(root.get("alerts"), folder),
        Monitoring.read(root),
        Keeping.read(root.get("retention"), root.get("timestamps")),
        root.get("admin").ifSet(admin -> admin(admin, listen, data)),
        new Config.Bounds(
            limits.get("waitingRequests").count(DEFAULT_WAITING_REQUESTS),
            limits.get("waitingCommits").count(DEFAULT_WAITING_COMMITS),
            limits.get("reportsPerSecond").count(DEFAULT_REPORTS),
            limits.get("logSeries").count(DEFAULT_LOG_SERIES)),
        about,
        root.get("heartbeat").ifSet(HeartbeatConfig::read),
        TrustedProxies.read(root.get("trustedProxies")),
        Watching.read(root, folder));
  }

  private Path path(Setting setting) {
    return setting.path(folder);
  }

  private static Set<Algorithm> cosign(Setting cosign) {
    if (!cosign.isSet()) {
      return Set.of(Algorithm.ED25519);
    }
    return cosign.someItems().stream()
        .map(kind -> kind.oneOf(List.of(Algorithm.ED25519, Algorithm.ML_DSA_44), Algorithm::id))
        .collect(Collectors.toSet());
  }

  private VaultConfig signer(Setting signer) {
    Setting token =
        signer.withKeys("sshAgent", "pkcs11").get("pkcs11").withKeys("module", "token", "pin");
    if (token.isSet() == signer.get("sshAgent").isSet()) {
      throw signer.error("set either sshAgent or pkcs11");
    }
    return token.isSet()
        ? new VaultConfig.Token(
            path(token.get("module")), token.get("token").text(), token.get("pin").text())
        : new VaultConfig.Agent(path(signer.get("sshAgent")));
  }

  private Config.Bastion bastion(Setting bastion, Path data) {
    Setting key = bastion.withKeys("addresses", "key", "ping").get("key");
    return new Config.Bastion(
        addresses(bastion.get("addresses")),
        key.isSet() && key.text().equals("witness")
            ? Optional.empty()
            : Optional.of(key.ifSet(this::path).orElse(data.resolve("bastion.pem"))),
        bastion.get("ping").or(DEFAULT_PING, Durations::parse));
  }

  private static Config.Cluster cluster(Setting cluster, Address http) {
    cluster.withKeys("listen", "members", "advertise", "name");
    Address listen = otherThan(http, cluster.get("listen"));
    Address advertise = cluster.get("advertise").or(listen, Address::remote);
    if (advertise.isWildcard() || advertise.port() == 0 || listen.port() == 0) {
      throw cluster
          .get("listen")
          .error(
              "other members cannot reach "
                  + advertise
                  + "; give this machine's private address and a port, here or in \"advertise\"");
    }
    List<Address> members = addresses(cluster.get("members"));
    if (Address.isPort(cluster.get("listen").text())
        && !members.stream().allMatch(member -> Fetcher.isLoopback(member.host()))) {
      throw cluster
          .get("listen")
          .error(
              "a port alone is on loopback, where other members cannot reach it; give this"
                  + " machine's private address too");
    }
    return new Config.Cluster(
        cluster.get("name").or("onlooker", text -> text), listen, advertise, members);
  }

  private PeerConfig peer(Setting peer) {
    peer.withKeys("url", "key", "poll");
    return new PeerConfig(
        peer.get("url").as(text -> Urls.witnessPrefix(Urls.parse(text))),
        witnessKeys(peer.get("key")),
        peer.get("poll").or(LogConfig.DEFAULT_POLL, Durations::parse));
  }

  private List<NoteKey> witnessKeys(Setting keys) {
    return keys.items().stream()
        .map(key -> key.as(text -> KeyArgument.read(text, folder).asWitness()))
        .toList();
  }

  private Config.Admin admin(Setting admin, Address http, Path data) {
    admin.withKeys("listen", "tokenFile");
    return new Config.Admin(
        otherThan(http, admin.get("listen")),
        admin.get("tokenFile").ifSet(this::path).orElse(data.resolve("admin.token")));
  }

  private static List<Address> addresses(Setting list) {
    return list.someItems().stream().map(item -> item.as(Address::remote)).toList();
  }

  private static Address otherThan(Address http, Setting listen) {
    Address address = listen.as(Address::parse);
    if (address.equals(http) && address.port() != 0) {
      throw listen.error(address + " is already the public listener; choose another port");
    }
    return address;
  }
}
