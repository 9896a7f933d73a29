package dev.onlooker.node.gossip;

import dev.onlooker.monitor.fork.StepsToRelay;
import dev.onlooker.node.logs.KnownLogs;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import javax.crypto.Cipher;
import javax.crypto.KeyGenerator;
import javax.crypto.SecretKey;

/**
 * Pages through the held steps of the logs in a view, so that neither a page nor a position shows
 * that other logs have any.
 *
 * <p>The store numbers the steps of all logs in one series. So a position is that of the last step
 * that was said, and it is encrypted, or the gap between two would count the steps left out.
 */
final class PublicSteps {
  static final String START = "0";
  static final String POSITION = START + "|[0-9a-f]{32}";

  private static final int STEPS_PER_PAGE = 64;
  private static final int BLOCK_BYTES = 16;
  private static final int GAPS_KEPT = 1024;

  /** Some steps, where to go on from, and whether there are more. */
  record Page(List<GossipMessage.Item> items, String next, boolean more) {}

  private final KnownLogs logs;
  private final SecretKey key;

  /** For a step's ID, how far the store has nothing more to say, so that it is read only once. */
  private volatile Map<Long, Long> gaps = new HashMap<>();

  PublicSteps(KnownLogs logs) {
    this.logs = logs;
    try {
      key = KeyGenerator.getInstance("AES").generateKey();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java runtime has AES", e);
    }
    logs.follow(changed -> gaps = new HashMap<>());
  }

  /** A position that this run did not give out starts again. Blocks on the store. */
  synchronized Page after(String position, StepsToRelay held) {
    Map<Long, Long> known = gaps;
    if (known.size() > GAPS_KEPT) {
      known.clear();
    }
    var items = new ArrayList<GossipMessage.Item>();
    int bytes = 0;
    long said = idAt(position);
    long read = said;
    StepsToRelay.Page rows;
    do {
      rows = held.after(Math.max(read, known.getOrDefault(said, said)), STEPS_PER_PAGE);
      for (StepsToRelay.Entry step : rows.steps()) {
        if (logs.withOrigin(step.origin()).isPresent()) {
          if (items.size() == STEPS_PER_PAGE || bytes > Speaker.BYTES_PER_MESSAGE / 2) {
            return new Page(items, positionOf(said), true);
          }
          GossipMessage.Item item = Speaker.itemOf(step);
          items.add(item);
          bytes += item.bytes();
          said = step.id();
        }
      }
      read = rows.last();
      known.put(said, read);
    } while (rows.more());
    return new Page(items, positionOf(said), false);
  }

  private String positionOf(long id) {
    byte[] block = ByteBuffer.allocate(BLOCK_BYTES).putLong(id).array();
    return id == 0 ? START : HexFormat.of().formatHex(crypt(Cipher.ENCRYPT_MODE, block));
  }

  private long idAt(String position) {
    if (position.equals(START)) {
      return 0;
    }
    var block = ByteBuffer.wrap(crypt(Cipher.DECRYPT_MODE, HexFormat.of().parseHex(position)));
    return block.getLong(Long.BYTES) == 0 ? block.getLong(0) : 0;
  }

  /** One block needs no mode, and the same step must give the same position. */
  @SuppressWarnings("InsecureCryptoUsage")
  private byte[] crypt(int direction, byte[] block) {
    try {
      Cipher cipher = Cipher.getInstance("AES/ECB/NoPadding");
      cipher.init(direction, key);
      return cipher.doFinal(block);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java runtime has AES", e);
    }
  }
}
