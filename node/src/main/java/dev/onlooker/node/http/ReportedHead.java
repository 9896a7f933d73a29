package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.Receipt;
import dev.onlooker.witness.agtp.SthRequest;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;

/** A head that someone was shown, with the proof from {@code oldSize} if they have one. */
record ReportedHead(Bytes head, long oldSize, List<Hash> proof) {
  /** Takes a head, an AGTP receipt, which holds one, or the body of a push. */
  static ReportedHead parse(Log log, byte[] body) throws MalformedException {
    if (log.format() == HeadFormat.AGTP) {
      try {
        SthRequest push = SthRequest.parse(body);
        return new ReportedHead(push.sth(), push.oldSize(), push.proof());
      } catch (MalformedException notAPush) {
        return new ReportedHead(Receipt.headIn(body).orElse(Bytes.of(body)), 0, List.of());
      }
    }
    String text = new String(body, UTF_8);
    if (text.startsWith("old ") && !text.startsWith(log.origin() + "\n")) {
      AddCheckpoint push = AddCheckpoint.parse(body);
      return new ReportedHead(push.checkpoint().bytes(), push.oldSize(), push.proof());
    }
    return new ReportedHead(Bytes.of(body), 0, List.of());
  }
}
