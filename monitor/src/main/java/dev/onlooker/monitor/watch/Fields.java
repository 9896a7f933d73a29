package dev.onlooker.monitor.watch;

import dev.onlooker.witness.wire.MalformedException;
import java.util.Arrays;

/** Reads the big-endian numbers and counted bytes that SSH and OpenPGP keys are made of. */
final class Fields {
  private final byte[] bytes;
  private final String what;
  private int position;

  /** {@code what} names the bytes in an error. */
  Fields(byte[] bytes, String what) {
    this.bytes = bytes;
    this.what = what;
  }

  int position() {
    return position;
  }

  int remaining() {
    return bytes.length - position;
  }

  byte[] take(long length) throws MalformedException {
    if (length > remaining()) {
      throw new MalformedException(what + " is cut short");
    }
    int start = position;
    position += (int) length;
    return Arrays.copyOfRange(bytes, start, position);
  }

  int octet() throws MalformedException {
    return (int) number(1);
  }

  /** An unsigned number of up to four octets. */
  long number(int octets) throws MalformedException {
    long number = 0;
    for (byte octet : take(octets)) {
      number = number << 8 | (octet & 0xff);
    }
    return number;
  }

  /** The bytes after a length of this many octets. */
  byte[] counted(int octets) throws MalformedException {
    return take(number(octets));
  }
}
