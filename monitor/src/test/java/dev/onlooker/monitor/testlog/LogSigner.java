package dev.onlooker.monitor.testlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.CtSignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.Signature;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** The key of an {@link EntryLog}, and its heads in each kind's form. */
final class LogSigner {
  final Log log;
  final String keyText;

  private final String name;
  private final SigningKey key = SigningKey.generate();
  private final long timestamp = System.currentTimeMillis();
  private final Map<TreeState, String> checkpoints = new HashMap<>();
  private PrivateKey ctKey;

  LogSigner(SourceType type, String name) {
    try {
      if (type == SourceType.STATIC_CT || type == SourceType.RFC6962) {
        var generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(256);
        KeyPair pair = generator.generateKeyPair();
        ctKey = pair.getPrivate();
        keyText = Bytes.of(pair.getPublic().getEncoded()).base64();
      } else if (type == SourceType.SIGSUM) {
        keyText = HexFormat.of().formatHex(key.publicKey().material());
      } else {
        keyText = NoteKey.forLog(name, key.publicKey()).toString();
      }
      NoteKey trusted = NoteKey.parse(keyText);
      this.name = type == SourceType.SIGSUM ? trusted.sigsumOrigin() : name;
      String origin = type == SourceType.REKOR_V1 ? name + " - 42" : this.name;
      log = new Log(origin, type.format(), List.of(type.adapt(trusted, origin)));
    } catch (GeneralSecurityException | MalformedException e) {
      throw new IllegalStateException(e);
    }
  }

  Head head(TreeState state) {
    try {
      return log.open(checkpoint(state).getBytes(UTF_8));
    } catch (MalformedException | BadSignatureException e) {
      throw new IllegalStateException(e);
    }
  }

  String checkpoint(TreeState state) {
    return checkpoints.computeIfAbsent(
        state, unused -> new String(note(state).bytes().toArray(), UTF_8));
  }

  ObjectNode sth(TreeState state) {
    return Json.object()
        .put("tree_size", state.size())
        .put("timestamp", timestamp + state.size())
        .put("sha256_root_hash", state.root().base64())
        .put("tree_head_signature", digitallySigned(state).base64());
  }

  String sigsumHead(TreeState state) {
    byte[] signature = key.sign(new Checkpoint(name, state).text().getBytes(UTF_8));
    return "size=%d\nroot_hash=%s\nsignature=%s\n"
        .formatted(state.size(), state.root().hex(), HexFormat.of().formatHex(signature));
  }

  private Note note(TreeState state) {
    return ctKey == null
        ? Note.sign(new Checkpoint(log.origin(), state).text(), name, key)
        : CtSignatures.toNote(
            name, log.keys().get(0), state, timestamp + state.size(), digitallySigned(state));
  }

  /** As RFC 6962, section 3.5 says. */
  private Bytes digitallySigned(TreeState state) {
    try {
      var signer = Signature.getInstance("SHA256withECDSA");
      signer.initSign(ctKey);
      signer.update(
          ByteBuffer.allocate(50)
              .putShort((short) 1)
              .putLong(timestamp + state.size())
              .putLong(state.size())
              .put(state.root().toArray())
              .array());
      return Bytes.join(new byte[] {4, 3}, Leaves.vector(2, signer.sign()));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }
}
