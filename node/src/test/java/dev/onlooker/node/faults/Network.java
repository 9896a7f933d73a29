package dev.onlooker.node.faults;

import dev.onlooker.node.Link;
import dev.onlooker.node.Ports;
import dev.onlooker.node.PostgresServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The nodes of a run: two members of a cluster, and an outsider that is the peer of the first. The
 * second member's store is in PostgreSQL.
 */
final class Network implements AutoCloseable {
  final List<Subject> nodes = new ArrayList<>();
  final List<Link> links = new ArrayList<>();

  PostgresServer primary;
  PostgresServer standby;

  private final List<Integer> ports = List.of(Ports.free(), Ports.free());
  private final Traffic traffic;
  private final Relay relay;
  private String store;

  Network(Traffic traffic, Relay relay) {
    this.traffic = traffic;
    this.relay = relay;
  }

  void start(Path folder) throws Exception {
    for (String name : List.of("a", "b", "outsider")) {
      nodes.add(new Subject(folder, name, ""));
    }
    primary = PostgresServer.primary();
    standby = new PostgresServer(Ports.free());
    store = "store: " + PostgresServer.url(primary.port, standby.port) + "\n";
    ports.forEach(port -> links.add(new Link(port)));
    for (Subject node : nodes) {
      configure(node);
      if (node == onPostgres()) {
        node.command("move-store");
      }
      node.start();
    }
  }

  Subject onPostgres() {
    return nodes.get(1);
  }

  /** A node that follows this one directly, and that this one asks. */
  Subject remembering(Subject node) {
    return node == nodes.get(0) ? nodes.get(2) : nodes.get(0);
  }

  /** Gives a node the keys that the others have now. */
  void configure(Subject node) throws IOException {
    int number = nodes.indexOf(node);
    List<String> members = links.stream().map(link -> "'127.0.0.1:" + link.port + "'").toList();
    node.configure(
        traffic.settings(relay, node.name)
            + "witnesses: "
            + nodes.stream()
                .filter(other -> other != node)
                .flatMap(other -> other.keys.stream())
                .map(key -> "'" + key + "'")
                .toList()
            + "\n"
            + (number == 1 ? store : "peers:\n" + relay.peer(nodes.get(2 - number)))
            + (number == 2
                ? ""
                : "cluster: { listen: '127.0.0.1:%d', advertise: %s, members: %s }\n"
                    .formatted(ports.get(number), members.get(number), members)));
  }

  /** The primary dies, and its standby takes over. */
  void failOver() throws Exception {
    PostgresServer dead = primary;
    dead.crash();
    standby.promote();
    primary = standby;
    standby = dead;
  }

  @Override
  public void close() throws IOException {
    nodes.forEach(Subject::close);
    links.forEach(Link::close);
    if (primary != null) {
      standby.close();
      primary.close();
    }
  }
}
