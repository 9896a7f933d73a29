package dev.onlooker.monitor.fetch;

import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.json.JsonArray;
import io.vertx.ext.web.client.HttpResponse;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A response that has been read to its end, as the type that {@link Fetcher} gives its callers. */
final class WholeResponse implements HttpResponse<byte[]> {
  private final HttpClientResponse head;
  private final byte[] body;

  WholeResponse(HttpClientResponse head, byte[] body) {
    this.head = head;
    this.body = body;
  }

  @Override
  public byte[] body() {
    return body;
  }

  @Override
  public Buffer bodyAsBuffer() {
    return Buffer.buffer(body);
  }

  @Override
  public JsonArray bodyAsJsonArray() {
    return bodyAsBuffer().toJsonArray();
  }

  @Override
  public HttpVersion version() {
    return head.version();
  }

  @Override
  public int statusCode() {
    return head.statusCode();
  }

  @Override
  public String statusMessage() {
    return head.statusMessage();
  }

  @Override
  public MultiMap headers() {
    return head.headers();
  }

  @Override
  public @Nullable String getHeader(String name) {
    return head.getHeader(name);
  }

  @Override
  public @Nullable String getHeader(CharSequence name) {
    return head.getHeader(name);
  }

  @Override
  public List<String> cookies() {
    return head.cookies();
  }

  @Override
  public MultiMap trailers() {
    return head.trailers();
  }

  @Override
  public @Nullable String getTrailer(String name) {
    return head.getTrailer(name);
  }

  @Override
  public List<String> followedRedirects() {
    return List.of();
  }
}
