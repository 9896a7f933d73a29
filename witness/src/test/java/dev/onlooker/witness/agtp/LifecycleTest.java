package dev.onlooker.witness.agtp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LifecycleTest {
  private static final Map<String, String> TYPES =
      Map.of("issued", "agent-genesis-issued", "revoked", "agent-genesis-revoked");

  private final SigningKey key = SigningKey.generate();

  /** Each event is {@code type:before:after}. They take turns as JWS and as COSE. */
  private String stream(String events) {
    var lines = new ArrayList<String>();
    for (String event : events.split(" ", -1)) {
      String[] parts = event.split(":", -1);
      String type = TYPES.getOrDefault(parts[0], "agent-lifecycle-" + parts[0]);
      lines.add(
          lines.size() % 2 == 0 ? jws(type, parts[1], parts[2]) : cose(type, parts[1], parts[2]));
    }
    return String.join("\n", lines);
  }

  private String jws(String type, String before, String after) {
    String header = Json.object().put("alg", "EdDSA").toString();
    String claims =
        Json.object()
            .put("agtp-subject", Hash.EMPTY_TREE.hex())
            .put("lifecycle-event", type)
            .put("previous-state", before)
            .put("new-state", after)
            .toString();
    String signed = base64(header.getBytes(UTF_8)) + "." + base64(claims.getBytes(UTF_8));
    return "jws:" + signed + "." + base64(key.sign(signed.getBytes(UTF_8)));
  }

  private String cose(String type, String before, String after) {
    Map<Object, Object> headers =
        Map.of("agtp-event-type", type, "agtp-subject", Bytes.of(Hash.EMPTY_TREE.toArray()));
    Bytes payload = Bytes.of(Cbor.encode(Map.of("previous-state", before, "new-state", after)));
    return "cose:" + base64(CoseSign1.sign(headers, payload, key).toArray());
  }

  private static String base64(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }

  private Lifecycle read(String stream) throws Exception {
    return Lifecycle.read(stream, List.of(key.publicKey()));
  }

  @ParameterizedTest
  @CsvSource({
    "revoked:active:revoked reinstated:revoked:active, line 2: agent-lifecycle-reinstated follows"
        + " the agent's revocation",
    "revoked:active:revoked reinstated:suspended:active, line 2: agent-lifecycle-reinstated follows"
        + " the agent's revocation",
    "reinstated:revoked:active, line 1: agent-lifecycle-reinstated follows",
    "issued::active issued::active, line 2: the agent's Genesis is issued after",
    "issued::active reinstated:active:active, already active",
    "issued::active revoked:suspended:revoked, an event is missing or false",
    "suspended:active:active, cannot lead to the state"
  })
  void namesAnImpossibleTransition(String events, String why) throws Exception {
    assertThat(read(stream(events)).impossible())
        .map(step -> "line " + step.line() + ": " + step.why())
        .singleElement()
        .asString()
        .contains(why);
  }

  @Test
  void anUnsignedOrDamagedLineIsNamed() {
    String stream = stream("issued::active");
    assertThatThrownBy(() -> read(stream.replaceFirst(":[^.]*", ":eyJhbGciOiJub25lIn0")))
        .isInstanceOf(BadSignatureException.class)
        .hasMessageStartingWith("line 1: the event's signature");
    assertThatThrownBy(() -> read(stream + "\ncose:AAAA"))
        .isInstanceOf(MalformedException.class)
        .hasMessageStartingWith("line 2: ");
  }
}
