package dev.onlooker.node.config;

import dev.onlooker.monitor.alert.Route;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.Policy;
import dev.onlooker.witness.store.Postgres;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** A node's configuration, checked. docs/reference/configuration.md describes each key. */
public record Config(
    String name,
    Address listen,
    Path data,
    Optional<Postgres> store,
    Set<Algorithm> cosign,
    Optional<VaultConfig> signer,
    List<LogConfig> logs,
    List<ListConfig> logLists,
    FetchSettings http,
    Optional<Tls> tls,
    Optional<Bastion> bastion,
    Optional<Cluster> cluster,
    List<PeerConfig> peers,
    List<NoteKey> witnesses,
    Optional<Policy> policy,
    List<Route> alerts,
    Monitoring monitoring,
    Keeping keeping,
    Optional<Admin> admin,
    Bounds limits,
    About about,
    Optional<HeartbeatConfig> heartbeat,
    TrustedProxies trustedProxies,
    Watching watching) {
  /** With the defaults for the settings that came after 0.1. */
  public Config(
      String name,
      Address listen,
      Path data,
      Optional<Postgres> store,
      Set<Algorithm> cosign,
      Optional<VaultConfig> signer,
      List<LogConfig> logs,
      List<ListConfig> logLists,
      FetchSettings http,
      Optional<Tls> tls,
      Optional<Bastion> bastion,
      Optional<Cluster> cluster,
      List<PeerConfig> peers,
      List<NoteKey> witnesses,
      Optional<Policy> policy,
      List<Route> alerts,
      Monitoring monitoring,
      Keeping keeping,
      Optional<Admin> admin,
      Bounds limits) {
    this(
        name,
        listen,
        data,
        store,
        cosign,
        signer,
        logs,
        logLists,
        http,
        tls,
        bastion,
        cluster,
        peers,
        witnesses,
        policy,
        alerts,
        monitoring,
        keeping,
        admin,
        limits,
        About.NONE,
        Optional.empty(),
        TrustedProxies.NONE,
        Watching.NONE);
  }

  /** Reads a file, in which {@code ${NAME}} stands for a value of {@code environment}. */
  public static Config read(Path file, Map<String, String> environment) {
    return ConfigReader.read(file, environment);
  }

  /** Whether the two differ in nothing but what a running node can take up. */
  public boolean differsOnlyInLogs(Config other) {
    return changesNeedingRestart(other).isEmpty();
  }

  /** The keys that differ from those that a node started with, and that a reload leaves alone. */
  public List<String> changesNeedingRestart(Config atStart) {
    return RestartChanges.between(atStart, this);
  }

  /** The keys of its peers, of the witnesses in its policy, and of any others that it names. */
  public List<NoteKey> otherWitnesses() {
    return Stream.of(
            witnesses.stream(),
            peers.stream().flatMap(peer -> peer.keys().stream()),
            policy.stream().flatMap(rule -> rule.witnessKeys().stream()))
        .flatMap(Function.identity())
        .toList();
  }

  /** The limits that an operator may change. */
  public record Bounds(
      int waitingRequests, int waitingCommits, int reportsPerSecond, int logSeries) {}

  /** The Hazelcast cluster. Other members reach this one at {@code advertise}. */
  public record Cluster(String name, Address listen, Address advertise, List<Address> members) {}

  /** The listener for operators. */
  public record Admin(Address listen, Path tokenFile) {}

  /** The PEM files of the public listener. */
  public record Tls(Path cert, Path key) {}

  /** The bastions to serve through. With no {@code keyFile}, the witness's own key is used. */
  public record Bastion(List<Address> addresses, Optional<Path> keyFile, Duration ping) {}
}
