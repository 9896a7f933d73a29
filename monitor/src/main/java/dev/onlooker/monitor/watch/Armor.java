package dev.onlooker.monitor.watch;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.List;

/**
 * The blocks in PEM or in PGP's armour.
 *
 * @param isPlain there is nothing in the text but whole blocks with no headers, so that every PEM
 *     reader takes the same block for the first
 */
record Armor(List<Block> blocks, boolean isPlain) {
  static final String BEGIN = "-----BEGIN ";

  /** {@code label} is what follows BEGIN. */
  record Block(String label, String base64) {
    byte[] bytes() throws MalformedException {
      return Bytes.fromBase64(base64, "a block of PEM").toArray();
    }
  }

  static Armor read(String text) {
    var blocks = new ArrayList<Block>();
    boolean plain = true;
    String label = null;
    var base64 = new StringBuilder();
    for (String written : text.split("\n", -1)) {
      String line = written.stripTrailing();
      int begin = line.indexOf(BEGIN);
      if (line.contains(":")) {
        plain = false;
      } else if (begin >= 0 && line.endsWith("-----")) {
        plain &= begin == 0 && label == null && line.length() < 80 && !line.contains("\r");
        label = line.substring(begin + BEGIN.length(), line.length() - "-----".length());
        base64.setLength(0);
      } else if (label == null) {
        plain &= written.isEmpty();
      } else if (line.contains("-----END ")) {
        plain &= line.equals("-----END " + label + "-----");
        blocks.add(new Block(label, base64.toString()));
        label = null;
      } else if (!label.startsWith("PGP ") || !isChecksum(line.strip())) {
        base64.append(line.replace(" ", "").replace("\t", "").replace("\r", ""));
      }
      plain &= line.length() == written.length();
    }
    return new Armor(blocks, plain && label == null);
  }

  private static boolean isChecksum(String line) {
    return line.length() == 5 && line.charAt(0) == '=';
  }
}
