package dev.onlooker.monitor.fetch;

import io.vertx.core.buffer.Buffer;
import java.util.ArrayList;
import java.util.List;

/** Gathers a body's chunks and joins them once, where a growing buffer would copy them often. */
final class BodyBuffer {
  /**
   * Smaller chunks are joined as they come, so that a list of single bytes cannot fill the heap.
   */
  private static final int SMALL = 1024;

  private final List<Buffer> chunks = new ArrayList<>();
  private int length;

  void add(Buffer chunk) {
    length += chunk.length();
    int last = chunks.size() - 1;
    if (last >= 0 && chunks.get(last).length() < SMALL) {
      chunks.set(last, Buffer.buffer().appendBuffer(chunks.get(last)).appendBuffer(chunk));
    } else {
      chunks.add(chunk);
    }
  }

  int length() {
    return length;
  }

  byte[] getBytes() {
    var whole = new byte[length];
    int at = 0;
    for (Buffer chunk : chunks) {
      chunk.getBytes(whole, at);
      at += chunk.length();
    }
    return whole;
  }
}
