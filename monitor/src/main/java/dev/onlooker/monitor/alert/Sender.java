package dev.onlooker.monitor.alert;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.UrlPrefix;
import java.net.URI;
import java.time.Instant;
import java.util.Optional;

/**
 * The node that notices come from. It links only to what its public listener shows.
 *
 * @param publicUrl that listener's address, as seen from outside
 */
@Internal
public record Sender(String witness, Optional<URI> publicUrl) {
  Notice notice(Alert alert, boolean isPrivate) {
    ObjectNode json = alert.toJson();
    if (alert.kind() == Alert.Kind.CHANNEL_FAILING) {
      link(json, "dashboard", "/");
    } else if (!isPrivate) {
      link(json, "dashboard", "/#/alerts/" + alert.id());
      if (alert.kind().isProven()) {
        link(json, "evidence", "/v1/alerts/" + alert.id() + "/evidence");
      }
    }
    return notice(alert.id(), alert.kind().severity(), alert.state(), json);
  }

  Notice notice(AlertDigest digest, Alert.State state) {
    ObjectNode json = digest.toJson(state);
    if (digest.isPublic()) {
      link(json, "dashboard", digest.kind() != Alert.Kind.CHANNEL_FAILING ? "/#/alerts" : "/");
    }
    return notice(digest.id(), digest.kind().severity(), state, json);
  }

  /** A notice that tells of nothing, with a link to try. */
  public Notice test(Instant now) {
    Notice test = Notice.test(witness, now);
    link(test.json(), "dashboard", "/");
    return test;
  }

  private Notice notice(String id, Alert.Severity severity, Alert.State state, ObjectNode json) {
    return new Notice(id, witness, severity, state, json.put("witness", witness));
  }

  private void link(ObjectNode json, String name, String path) {
    publicUrl.ifPresent(
        url ->
            json.withObjectProperty("links").put(name, UrlPrefix.join(url, path).toASCIIString()));
  }
}
