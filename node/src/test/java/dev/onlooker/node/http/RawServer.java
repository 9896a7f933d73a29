package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.NetSocket;
import io.vertx.core.parsetools.RecordParser;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** A server on loopback that answers with whatever bytes a test likes. Requests have no body. */
final class RawServer {
  interface Script {
    /** {@code earlier} is the number of requests that this connection has already carried. */
    void answer(String head, int earlier, NetSocket socket);
  }

  final List<String> heads = new CopyOnWriteArrayList<>();
  final URI url;

  RawServer(Vertx vertx, Script script) {
    int port =
        vertx
            .createNetServer()
            .connectHandler(
                socket -> {
                  var earlier = new AtomicInteger();
                  socket.exceptionHandler(hungUp -> {});
                  socket.handler(
                      RecordParser.newDelimited(
                          "\r\n\r\n",
                          head -> {
                            heads.add(head.toString());
                            script.answer(head.toString(), earlier.getAndIncrement(), socket);
                          }));
                })
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    url = URI.create("http://127.0.0.1:" + port);
  }

  static Buffer bytes(String text) {
    return Buffer.buffer(text.getBytes(ISO_8859_1));
  }

  static String answer(int status, String headers, String body) {
    return "HTTP/1.1 %d X\r\n%sContent-Length: %d\r\n\r\n%s"
        .formatted(status, headers, body.length(), body);
  }
}
