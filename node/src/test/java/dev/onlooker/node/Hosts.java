package dev.onlooker.node;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Stands in for a cluster's DNS, in other JVMs: a hosts file of loopback addresses. */
public final class Hosts {
  private final Path file;
  private final Path noCaching;
  private final int network = Ports.free();

  public Hosts(Path folder) throws IOException {
    assumeTrue(
        System.getProperty("os.name").equals("Linux"),
        "needs Linux, where all of 127.0.0.0/8 is loopback");
    file = Files.createFile(folder.resolve("hosts"));
    noCaching =
        Files.writeString(
            folder.resolve("java.security"),
            "networkaddress.cache.ttl=0\nnetworkaddress.cache.negative.ttl=0\n");
  }

  /** An address that no other test has, so that any port is free on it. */
  public String address(int pod) {
    return "127.%d.%d.%d".formatted(network / 256, network % 256, 1 + pod);
  }

  /** Makes these lines, each an address and its names, all that resolves. */
  public void publish(String... lines) throws IOException {
    DurableFiles.write(file, Bytes.utf8(String.join("\n", lines) + "\n").toArray());
  }

  public List<String> jvmOptions() {
    return List.of("-Djdk.net.hosts.file=" + file, "-Djava.security.properties=" + noCaching);
  }
}
