package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.demo.SampleAuthority;
import dev.onlooker.node.demo.SampleCtLog;
import dev.onlooker.witness.Log;
import java.util.Optional;
import java.util.function.BiFunction;

/** A static CT log with real certificates, on loopback. */
public final class ServedCtLog implements AutoCloseable {
  public static final String WATCH_LIST = "watchlist: [{ domain: .shop.example }]\n";

  public final SampleCtLog log = new SampleCtLog("ct.example/log");
  public final LogServer server = new LogServer();

  /** From a path and its true answer to what is served. With nothing, the answer is 404. */
  public volatile BiFunction<String, byte[], Optional<byte[]>> alter =
      (path, body) -> Optional.of(body);

  private final SampleAuthority authority;

  public ServedCtLog() {
    this("Example CA");
  }

  public ServedCtLog(String issuer) {
    authority = new SampleAuthority(issuer);
    server.fault =
        (unused, request) -> {
          String path = request.path().substring(1);
          Optional<byte[]> body = log.answer(path).flatMap(bytes -> alter.apply(path, bytes));
          return LogServer.reply(request, body.isPresent() ? 200 : 404, body.orElse(new byte[0]));
        };
  }

  /** Logs a new certificate, and returns it. */
  public byte[] issue(String... names) {
    byte[] certificate = authority.issue(names);
    log.add(certificate);
    return certificate;
  }

  /** Logs one certificate of nobody's many times, which is quicker than issuing many. */
  public void pad(int count) {
    byte[] certificate = authority.issue("nobody.example");
    for (int i = 0; i < count; i++) {
      log.add(certificate);
    }
  }

  public String id() {
    return Log.idOf(log.origin());
  }

  /** A configuration entry that has a node read all of it. */
  public String setting() {
    return "  - { origin: %s, key: '%s', type: static-ct, url: '%s', poll: 100ms, entries: all }\n"
        .formatted(log.origin(), log.key(), server.url());
  }

  public void awaitMatch(Api admin, long index) {
    Api.eventually(
        () -> assertThat(admin.get("/v1/matches/" + id() + "/" + index).status()).isEqualTo(200));
  }

  @Override
  public void close() {
    server.close();
  }
}
