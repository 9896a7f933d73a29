package dev.onlooker.node.poll;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.http.HttpServerRequest;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.Signature;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** A sample log as each kind of service would show it, written from their specifications. */
record Services(SampleLog log, KeyPair ctKey) {
  /** A head that is signed as RFC 6962, 3.5 says. */
  private byte[] digitallySigned(TreeState state) throws GeneralSecurityException {
    boolean rsa = ctKey.getPublic().getAlgorithm().equals("RSA");
    var signer = Signature.getInstance(rsa ? "SHA256withRSA" : "SHA256withECDSA");
    signer.initSign(ctKey.getPrivate());
    signer.update(
        ByteBuffer.allocate(50)
            .putShort((short) 1)
            .putLong(1234)
            .putLong(state.size())
            .put(state.root().toArray())
            .array());
    byte[] signature = signer.sign();
    return ByteBuffer.allocate(4 + signature.length)
        .put((byte) 4)
        .put((byte) (rsa ? 1 : 3))
        .putShort((short) signature.length)
        .put(signature)
        .array();
  }

  String staticCtCheckpoint(String origin, TreeState state) throws GeneralSecurityException {
    byte[] id =
        Hash.sha256(
                (origin + "\n\5").getBytes(UTF_8),
                Hash.sha256(ctKey.getPublic().getEncoded()).toArray())
            .toArray();
    byte[] line =
        Bytes.concat(
            Arrays.copyOf(id, 4),
            ByteBuffer.allocate(8).putLong(1234).array(),
            digitallySigned(state));
    return "%s\n%d\n%s\n\n\u2014 %s %s\n"
        .formatted(origin, state.size(), state.root(), origin, Bytes.of(line));
  }

  LogServer.Fault as(String type, boolean byIndex) {
    return (path, request) -> {
      try {
        Optional<byte[]> body =
            answer(
                type,
                byIndex,
                request.path().substring(1),
                name -> Long.parseLong(request.getParam(name)),
                request);
        return LogServer.reply(request, body.isPresent() ? 200 : 404, body.orElse(new byte[0]));
      } catch (GeneralSecurityException | IndexOutOfBoundsException e) {
        return LogServer.reply(request, 400, "second size too large".getBytes(UTF_8));
      }
    };
  }

  private Optional<byte[]> answer(
      String type,
      boolean byIndex,
      String path,
      Function<String, Long> query,
      HttpServerRequest request)
      throws GeneralSecurityException {
    MemoryTree tree = log.treeOf("w");
    TreeState state = tree.stateAt(tree.size());
    ObjectNode json = Json.object();
    switch (type + " " + path) {
      case "static-ct checkpoint" -> {
        return Optional.of(staticCtCheckpoint(log.log().origin(), state).getBytes(UTF_8));
      }
      case "rfc6962 ct/v1/get-sth" ->
          json.put("tree_size", state.size())
              .put("timestamp", 1234)
              .put("sha256_root_hash", state.root().base64())
              .put("tree_head_signature", digitallySigned(state));
      case "rfc6962 ct/v1/get-sth-consistency" ->
          put(
              json,
              "consistency",
              tree.consistencyProof(query.apply("first"), query.apply("second")),
              Hash::base64);
      case "rfc6962 ct/v1/get-entry-and-proof" -> {
        if (!byIndex) {
          return Optional.empty();
        }
        put(
            json,
            "audit_path",
            tree.inclusionProof(query.apply("leaf_index"), query.apply("tree_size")),
            Hash::base64);
      }
      case "rekor-v1 api/v1/log" -> {
        json.put("signedTreeHead", "rekor.example - 99\n0\n\n").put("treeID", "99");
        json.putArray("inactiveShards")
            .addObject()
            .put("treeID", "42")
            .put("signedTreeHead", new String(log.sign(state).toArray(), UTF_8));
      }
      case "rekor-v1 api/v1/log/proof" -> {
        if (!"42".equals(request.getParam("treeID"))) {
          return Optional.empty();
        }
        put(
            json,
            "hashes",
            tree.consistencyProof(query.apply("firstSize"), query.apply("lastSize")),
            Hash::hex);
      }
      default -> {
        return type.equals("static-ct") ? log.answer("w", path) : Optional.empty();
      }
    }
    return Optional.of(json.toString().getBytes(UTF_8));
  }

  private static void put(
      ObjectNode json, String key, List<Hash> proof, Function<Hash, String> form) {
    proof.stream().map(form).forEach(json.putArray(key)::add);
  }
}
