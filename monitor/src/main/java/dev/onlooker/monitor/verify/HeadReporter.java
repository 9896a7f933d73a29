package dev.onlooker.monitor.verify;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import dev.onlooker.witness.wire.UrlPrefix;
import java.net.URI;
import java.util.HashSet;
import java.util.Map;

/** Shows an AGTP head to an Onlooker node, which compares it with the heads that it has seen. */
public final class HeadReporter {
  private HeadReporter() {}

  /** Throws {@link FetchException} if the node does not take it, or does not follow its log. */
  public static void report(Head head, URI node, Fetcher http) {
    String logs = UrlPrefix.join(node, "/v1/logs").toString();
    try {
      http.post(
              URI.create(logs + "/" + idOf(head, logs, http) + "/heads"),
              Map.of("Content-Type", "application/cbor"),
              head.signed().toArray())
          .await();
    } catch (MalformedException e) {
      throw FetchException.wrongContent(String.valueOf(e.getMessage()));
    }
  }

  /** The head does not name its log, so the log is found by its key. */
  private static String idOf(Head head, String logs, Fetcher http) throws MalformedException {
    var cursors = new HashSet<String>();
    for (String cursor = ""; cursor.matches("|\\p{XDigit}{64}") && cursors.add(cursor); ) {
      ObjectNode page =
          Json.parse(
              Text.utf8(
                  http.get(URI.create(logs + "?limit=250&cursor=" + cursor)).await(),
                  "its answer"));
      for (JsonNode log : page.path("logs")) {
        for (JsonNode key : log.path("keys")) {
          if (log.path("type").asText().equals("agtp")
              && NoteKey.parse(key.asText())
                  .publicKey()
                  .equals(head.signers().get(0).publicKey())) {
            return Log.idOf(Json.string(log, "origin"));
          }
        }
      }
      cursor = page.path("next").asText("");
    }
    throw new MalformedException("it follows no AGTP log with this key");
  }
}
