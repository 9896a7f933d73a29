package dev.onlooker.node.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.interop.CertificateAuthority;
import dev.onlooker.node.interop.MadeCtLog;
import dev.onlooker.witness.wire.Json;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.LongStream;

/**
 * A log that repeats the entries of real tiles, with certificates for a watched domain planted
 * among them, and two watch lists that match only those.
 */
final class EntriesInput {
  private static final int PLANTED = 100;
  private static final int ITEMS = 100_000;
  private static final String WATCHED = ".watched.example";
  private static final List<String> TILES = List.of("000", "003.p/10");
  private static final List<String> ENDINGS =
      List.of(
          "com", "com", "com", "com", "net", "org", "io", "de", "dev", "top", "co.uk", "net.au");
  private static final List<String> HOSTS = List.of("www", "api", "mail", "shop", "staging.app");

  final Path oneItem;
  final Path manyItems;

  private final Path folder;
  private final Path peers;

  /** The log, in a process of its own. */
  record Served(MadeCtLog made, long size, Process process) implements AutoCloseable {
    /** The indexes that the lists match. */
    List<Long> planted() {
      return LongStream.rangeClosed(1, PLANTED).mapToObj(n -> n * (size / PLANTED) - 1).toList();
    }

    /** In milliseconds, since it was last asked. */
    long longestGapBetweenPolls() throws IOException, InterruptedException {
      return Long.parseLong(
          Server.send(HttpRequest.newBuilder(URI.create(made.url() + "/longest-gap"))).body());
    }

    @Override
    public void close() {
      process.destroy();
      process.onExit().join();
    }
  }

  /** {@code real} holds a log's data tiles, and Sunlight's tiles of the names in them. */
  EntriesInput(Path folder, Path peers, Path real) throws Exception {
    this.folder = folder;
    this.peers = peers;
    var filler = new ByteArrayOutputStream();
    var names = new ArrayList<String>();
    for (String tile : TILES) {
      filler.write(Files.readAllBytes(real.resolve("tile/data").resolve(tile)));
      for (String line : Files.readAllLines(real.resolve("tile/names").resolve(tile))) {
        Json.parse(line).path("DNS").valueStream().map(JsonNode::asText).forEach(names::add);
      }
    }
    Files.write(folder.resolve("filler"), filler.toByteArray());
    var authority = new CertificateAuthority();
    var planted = new ByteArrayOutputStream();
    for (int i = 0; i < PLANTED; i++) {
      planted.write(MadeCtLog.tileLeaf(authority.certificate("host" + i + WATCHED).getEncoded()));
    }
    Files.write(folder.resolve("planted"), planted.toByteArray());
    oneItem = Files.write(folder.resolve("one-item"), List.of(WATCHED));
    manyItems = Files.write(folder.resolve("many-items"), longList(names));
  }

  Served serve(long size) throws IOException, InterruptedException {
    Path output = folder.resolve("ctlog.log");
    Process process =
        Server.spawn(
            List.of(peers, "ctlog", size, folder.resolve("filler"), folder.resolve("planted")),
            output);
    while (process.isAlive()) {
      Optional<MadeCtLog> made = MadeCtLog.announcedIn(Files.readString(output));
      if (made.isPresent()) {
        return new Served(made.get(), size, process);
      }
      Thread.sleep(50);
    }
    throw new IOException("the log did not start: " + Files.readString(output));
  }

  /**
   * Seven items in ten are whole domains, and two are hosts. One is a sibling of a real name, so
   * that looking a real name up fails only at its first label.
   */
  private static List<String> longList(List<String> realNames) {
    List<String> parents =
        realNames.stream()
            .map(name -> name.substring(name.indexOf('.')))
            .filter(parent -> !realNames.contains("*" + parent))
            .toList();
    var random = new Random(1);
    var items = new LinkedHashSet<String>();
    while (items.size() < ITEMS - 1) {
      var word = new StringBuilder();
      random.ints(7 + random.nextInt(8), 'a', 'z' + 1).forEach(word::appendCodePoint);
      String domain = "." + word + "." + pick(ENDINGS, random);
      items.add(
          switch (random.nextInt(10)) {
            case 0 -> word + pick(parents, random);
            case 1, 2 -> pick(HOSTS, random) + domain;
            default -> domain;
          });
    }
    items.add(WATCHED);
    return List.copyOf(items);
  }

  private static String pick(List<String> choices, Random random) {
    return choices.get(random.nextInt(choices.size()));
  }
}
