package dev.onlooker.monitor.watch;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.MalformedException;

/** Where RFC 6962's MerkleTreeLeaf has its certificate, or a precertificate's TBSCertificate. */
record CtLeaf(boolean isPrecertificate, int from, int to) {
  /** A version, a type of leaf, a time and a type of entry. */
  private static final int HEADER = 12;

  static CtLeaf of(byte[] leaf) throws MalformedException {
    if (leaf.length < HEADER || leaf[0] != 0 || leaf[1] != 0) {
      throw new MalformedException("it is not a MerkleTreeLeaf of version 1");
    }
    int type = number(leaf, HEADER - 2, 2);
    if (type > 1) {
      throw new MalformedException("its type of entry is " + type + ", which is unknown");
    }
    int from = HEADER + (type == 1 ? Hash.LENGTH : 0) + 3;
    if (from > leaf.length || number(leaf, from - 3, 3) > leaf.length - from) {
      throw new MalformedException("its certificate is cut short");
    }
    return new CtLeaf(type == 1, from, from + number(leaf, from - 3, 3));
  }

  private static int number(byte[] bytes, int at, int length) {
    int number = 0;
    for (int i = at; i < at + length; i++) {
      number = number << 8 | (bytes[i] & 0xff);
    }
    return number;
  }

  X509 certificateIn(byte[] leaf) throws MalformedException {
    return isPrecertificate ? X509.ofTbs(leaf, from, to) : X509.ofCertificate(leaf, from, to);
  }
}
