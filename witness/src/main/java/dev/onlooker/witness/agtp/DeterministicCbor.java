package dev.onlooker.witness.agtp;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Checks bytes against RFC 8949, 4.2.1: shortest forms, definite lengths and sorted keys. */
final class DeterministicCbor {
  private static final int ONE_BYTE = 24;
  private static final int SINGLE = 26;
  private static final int DOUBLE = 27;

  private final ByteBuffer rest;
  private final String what;

  private DeterministicCbor(byte[] bytes, String what) {
    this.rest = ByteBuffer.wrap(bytes);
    this.what = what;
  }

  static void require(Bytes encoded, String what) throws MalformedException {
    // Decoding first bounds the nesting, and leaves no length that runs past the end.
    Cbor.decode(encoded.toArray(), what);
    new DeterministicCbor(encoded.toArray(), what).value();
  }

  private void value() throws MalformedException {
    int first = rest.get(rest.position()) & 0xff;
    int major = first >> 5;
    long argument = argument();
    switch (major) {
      case 2, 3 -> rest.position(rest.position() + (int) argument);
      case 4 -> {
        for (long i = 0; i < argument; i++) {
          value();
        }
      }
      case 5 -> map(argument);
      case 6 -> {
        if ((rest.get(rest.position()) & 0xff) >> 5 == major) {
          throw flaw("a value has two tags");
        }
        value();
      }
      case 7 -> {
        if (hasShorterFloat(first & 0x1f, argument)) {
          throw flaw("a float is longer than it need be");
        }
      }
      default -> {}
    }
  }

  private long argument() throws MalformedException {
    int first = rest.get() & 0xff;
    int info = first & 0x1f;
    if (info < ONE_BYTE) {
      return info;
    }
    if (info > DOUBLE) {
      throw flaw("a length is indefinite");
    }
    int width = 1 << (info - ONE_BYTE);
    long argument = 0;
    for (int i = 0; i < width; i++) {
      argument = argument << 8 | (rest.get() & 0xff);
    }
    if (first >> 5 != 7 && (width == 1 ? argument < ONE_BYTE : argument >>> (4 * width) == 0)) {
      throw flaw("a number or a length is longer than it need be");
    }
    return argument;
  }

  private void map(long entries) throws MalformedException {
    byte[] previous = {};
    for (long i = 0; i < entries; i++) {
      int start = rest.position();
      value();
      byte[] key = Arrays.copyOfRange(rest.array(), start, rest.position());
      if (Arrays.compareUnsigned(previous, key) >= 0) {
        throw flaw("a map's keys are out of order");
      }
      previous = key;
      value();
    }
  }

  private static boolean hasShorterFloat(int info, long bits) {
    if (info == DOUBLE) {
      double value = Double.longBitsToDouble(bits);
      return Double.isNaN(value) || (float) value == value;
    }
    if (info != SINGLE) {
      return false;
    }
    // A half has 11 significant bits, none below 2^-24, and ends at 65,504.
    float value = Float.intBitsToFloat((int) bits);
    double steps = Math.scalb((double) value, -Math.max(Math.getExponent(value) - 10, -24));
    return !Float.isFinite(value) || (Math.abs(value) <= 65_504 && steps == Math.rint(steps));
  }

  private MalformedException flaw(String how) {
    return new MalformedException(
        what + " is not in deterministic CBOR: " + how + ", before byte " + rest.position());
  }
}
