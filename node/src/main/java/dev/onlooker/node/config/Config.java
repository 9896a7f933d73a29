package dev.onlooker.node.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A node's configuration, checked. docs/configuration.md describes each key. */
public record Config(
    String name,
    Address listen,
    Path data,
    List<LogConfig> logs,
    Optional<Cluster> cluster,
    Optional<Admin> admin,
    Bounds limits) {
  public Config {
    logs = List.copyOf(logs);
  }

  /** Reads a file, in which {@code ${NAME}} stands for a value of {@code environment}. */
  public static Config read(Path file, Map<String, String> environment) {
    return ConfigReader.read(file, environment);
  }

  /** The Hazelcast cluster. Other members reach this one at {@code advertise}. */
  public record Cluster(String name, Address listen, Address advertise, List<Address> members) {}

  /** The listener for operators. */
  public record Admin(Address listen) {}

  /** The limits that an operator may change. */
  public record Bounds(int waitingCommits, Duration fetchTimeout) {}
}
