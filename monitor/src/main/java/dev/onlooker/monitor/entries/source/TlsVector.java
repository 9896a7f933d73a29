package dev.onlooker.monitor.entries.source;

/** Bytes that follow their length, which is big-endian. */
final class TlsVector {
  private TlsVector() {}

  /**
   * The offset after the vector at {@code at}, whose length takes {@code width} bytes. It is -1 if
   * that lies outside the body or {@code at} is -1, so calls can be chained.
   */
  static int end(byte[] body, int at, int width) {
    if (at < 0 || at > body.length - width) {
      return -1;
    }
    int length = length(body, at, width);
    return length > body.length - at - width ? -1 : at + width + length;
  }

  static int length(byte[] body, int at, int width) {
    int length = 0;
    for (int i = 0; i < width; i++) {
      length = length << 8 | (body[at + i] & 0xff);
    }
    return length;
  }
}
