package dev.onlooker.node.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.entries.source.EntryClient;
import dev.onlooker.monitor.entries.source.EntrySource;
import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.testlog.Leaves;
import dev.onlooker.node.LogServer;
import dev.onlooker.witness.wire.Bytes;
import java.net.URI;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** A log's answer to a request for entries. The first byte picks the kind of log. */
final class PageInputs {
  private static final int COUNT = 4;
  private static final List<SourceType> KINDS =
      List.of(
          SourceType.TILES,
          SourceType.STATIC_CT,
          SourceType.SUMDB,
          SourceType.RFC6962,
          SourceType.SIGSUM,
          SourceType.REKOR_V1);
  private static final byte[] SHARDS =
      ("{\"signedTreeHead\":\"" + Seeds.LOG.origin() + "\\n\"}").getBytes(UTF_8);
  private static final LogServer SERVER = new LogServer();
  private static final EntryClient CLIENT =
      new EntryClient(new FetchSettings("fuzz", Duration.ofSeconds(10)), OptionalLong.empty());

  private PageInputs() {}

  static void page(byte[] input) {
    if (input.length == 0) {
      return;
    }
    byte[] body = Arrays.copyOfRange(input, 1, input.length);
    SERVER.requests.clear();
    SERVER.fault =
        (path, request) ->
            LogServer.reply(request, 200, request.path().endsWith("/log") ? SHARDS : body);
    SourceType type = KINDS.get(Math.floorMod(input[0], KINDS.size()));
    EntrySource source = CLIENT.open(type, URI.create(SERVER.url()), Seeds.LOG);
    Page page = source.fetch(1, COUNT, COUNT, false).await();
    boolean sound =
        page.entries().isEmpty() ? page.damage().isPresent() : page.entries().size() < COUNT;
    for (int i = 0; i < page.entries().size(); i++) {
      sound &= page.entries().get(i).index() == 1 + i;
    }
    if (!sound) {
      throw new AssertionError("the page is not what was asked for: " + page);
    }
  }

  static Stream<Object> seeds() {
    return KINDS.stream()
        .flatMap(
            type ->
                Stream.of(body(type), Leaves.gzip(body(type)))
                    .map(body -> Bytes.concat(new byte[] {(byte) KINDS.indexOf(type)}, body)));
  }

  private static byte[] body(SourceType type) {
    List<byte[]> leaves = LongStream.range(0, COUNT).mapToObj(i -> Leaves.filler(type, i)).toList();
    return switch (type) {
      case SIGSUM -> Leaves.sigsumLines(leaves);
      case RFC6962 ->
          ("{\"entries\":" + leaves.stream().map(Leaves::rfc6962Entry).toList() + "}")
              .getBytes(UTF_8);
      case REKOR_V1 ->
          "[{\"u\":{\"logIndex\":2,\"body\":\"e30=\"}},{\"v\":{\"body\":\"e30=\",\"logIndex\":1}}]"
              .getBytes(UTF_8);
      default -> Leaves.tile(type, leaves);
    };
  }
}
