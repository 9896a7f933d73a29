package dev.onlooker.node.demo;

import dev.onlooker.node.StartException;
import dev.onlooker.node.config.Address;
import dev.onlooker.witness.HeadFormat;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.net.URI;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Serves a sample log under {@code /VIEWER/}. A real log would tell its viewers apart by their
 * addresses; on loopback they all have the same one. {@code POST /VIEWER/fork} makes it misbehave.
 */
final class SampleLogServer {
  private static final Pattern REQUEST = Pattern.compile("/([\\w-]{1,32})/(.+)");
  private static final int MAX_FORKS = 8;

  private SampleLogServer() {}

  /** Returns the URL that it listens at. */
  static URI start(Vertx vertx, SampleLog log, Address address) {
    return listen(vertx, address, request -> answer(log, request));
  }

  /** A CT log shows everyone the same, at the root of any free port of loopback. */
  static URI start(Vertx vertx, SampleCtLog log) {
    return listen(
        vertx,
        new Address("127.0.0.1", 0),
        request -> send(log.answer(request.uri().substring(1)), request.response()));
  }

  private static URI listen(Vertx vertx, Address address, Handler<HttpServerRequest> handler) {
    int port =
        vertx
            .createHttpServer()
            .requestHandler(handler)
            .listen(address.port(), address.host())
            .recover(e -> Future.failedFuture(StartException.cannotListen("--listen", address, e)))
            .await()
            .actualPort();
    return URI.create("http://" + new Address(address.host(), port));
  }

  private static void answer(SampleLog log, HttpServerRequest request) {
    Matcher parts = REQUEST.matcher(request.uri());
    HttpServerResponse response = request.response();
    if (!parts.matches()) {
      response.setStatusCode(404).end();
    } else if (request.method().equals(HttpMethod.POST)
        && parts.group(2).equals("fork")
        && log.forks() < MAX_FORKS) {
      log.fork(parts.group(1), log.size(), log.size() + 1);
      response.end(parts.group(1) + " now sees a history of its own.\n");
    } else {
      response.putHeader(HttpHeaders.CONTENT_TYPE, contentType(log, parts.group(2)));
      send(log.answer(parts.group(1), parts.group(2)), response);
    }
  }

  private static void send(Optional<byte[]> answer, HttpServerResponse response) {
    answer.ifPresentOrElse(
        body -> response.end(Buffer.buffer(body)), () -> response.setStatusCode(404).end());
  }

  private static String contentType(SampleLog log, String path) {
    if (log.log().format() == HeadFormat.AGTP) {
      return "application/cbor";
    }
    return path.equals("checkpoint") ? "text/plain; charset=utf-8" : "application/octet-stream";
  }
}
