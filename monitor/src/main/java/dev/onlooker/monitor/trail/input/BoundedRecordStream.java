package dev.onlooker.monitor.trail.input;

import dev.onlooker.monitor.trail.Broken;
import java.io.IOException;
import java.io.InputStream;

/**
 * Bounds the size of a record, and drops the blanks at the end of a stream, so that a parser meets
 * the end of a torn line whether or not something has added a newline to it.
 */
final class BoundedRecordStream extends InputStream {
  static final int MAX_RECORD = 16 << 20;
  private static final int CHUNK = 8192;

  private final InputStream in;
  private byte[] held = new byte[CHUNK];
  private int start;
  private int solid;
  private int end;
  private long passed;
  private long recordStart;
  private boolean ended;

  BoundedRecordStream(InputStream in) {
    this.in = in;
  }

  long passed() {
    return passed;
  }

  /** A record begins at this offset. */
  void beginRecord(long offset) {
    recordStart = offset;
  }

  /** The record ends at this offset. */
  void endRecord(long offset) {
    if (offset - recordStart > MAX_RECORD) {
      throw tooLarge();
    }
    recordStart = offset;
  }

  static Broken tooLarge() {
    return new Broken("a record is over the limit of 16 MiB");
  }

  /** Whether its reader has asked for more than there is. */
  boolean hasEnded() {
    return ended;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    while (start == solid) {
      if (passed + end - start - recordStart > MAX_RECORD) {
        throw tooLarge();
      }
      if (!fill()) {
        ended = true;
        return -1;
      }
    }
    int count = Math.min(length, solid - start);
    System.arraycopy(held, start, into, offset, count);
    start += count;
    passed += count;
    return count;
  }

  /** Only blanks are held at this point. They go out once something follows them. */
  private boolean fill() throws IOException {
    int blanks = end - start;
    byte[] next = blanks + CHUNK > held.length ? new byte[2 * (blanks + CHUNK)] : held;
    System.arraycopy(held, start, next, 0, blanks);
    held = next;
    int count = in.read(held, blanks, CHUNK);
    start = 0;
    end = blanks + Math.max(0, count);
    solid = end;
    // A crash can leave zeros at the end of a file.
    while (solid > blanks && " \t\r\n\0".indexOf(held[solid - 1]) >= 0) {
      solid--;
    }
    solid = solid == blanks ? 0 : solid;
    return count >= 0;
  }
}
