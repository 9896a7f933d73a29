package dev.onlooker.node.cli;

import dev.onlooker.node.Node;
import dev.onlooker.node.config.Config;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Comparator;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Starts a node on loopback and stops it again. The build runs this so that the JVM can archive the
 * classes that a start needs, which the launcher then maps in place of loading them.
 */
final class Rehearsal {
  private Rehearsal() {}

  public static void main(String[] arguments) throws IOException {
    Path folder = Files.createTempDirectory(Path.of(arguments[0]), "rehearsal");
    Path file = folder.resolve("onlooker.yaml");
    var unheard = new PrintWriter(Writer.nullWriter());
    Main.run(new String[] {"init", folder.toString(), "--name", "rehearsal"}, unheard, unheard);
    Main.run(new String[] {"bench", "--dir", folder.toString(), "--logs", "1"}, unheard, unheard);
    Files.writeString(
        file, "{ name: rehearsal, listen: '127.0.0.1:0', data: data, logLists: [logs.txt] }");
    try (Node node = Node.start(() -> Config.read(file, Map.of()), Clock.systemUTC())) {
      Main.run(
          new String[] {
            "bench",
            node.url().toString(),
            "--dir",
            folder.toString(),
            "--logs",
            "1",
            "--requests",
            "1"
          },
          unheard,
          unheard);
    }
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path each : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(each);
      }
    }
    System.exit(0);
  }
}
