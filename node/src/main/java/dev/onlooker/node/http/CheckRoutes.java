package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.config.SavedNote;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.SqlHeadStore;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.stream.Stream;

/**
 * Gives a verdict on a checkpoint or an evidence file. Nothing is stored, and no alert is raised.
 */
public record CheckRoutes(KnownLogs logs, SqlHeadStore store, Ledger ledger) implements Routes {
  private static final int CHECKS_PER_SECOND = 10;

  @Override
  public void addTo(Router router) {
    router.post("/v1/check").handler(new RateLimit(CHECKS_PER_SECOND)).handler(this::check);
  }

  private void check(RoutingContext call) {
    List<NoteKey> given = call.queryParam("key").stream().map(CheckRoutes::key).toList();
    RequestBodies.read(call)
        .compose(body -> call.vertx().executeBlocking(() -> verdict(body, given)))
        .onComplete(verdict -> Responses.json(call, verdict), call::fail);
  }

  private static NoteKey key(String text) {
    try {
      return NoteKey.parse(text.strip());
    } catch (MalformedException e) {
      throw new HttpRefusal(400, "key: " + e.getMessage());
    }
  }

  private ObjectNode verdict(byte[] body, List<NoteKey> given) {
    ObjectNode json = Json.object().put("verified", true);
    try {
      String text = TextFile.decode(body);
      if (text.stripLeading().startsWith("{")) {
        evidence(text, given, json);
      } else {
        checkpoint(new SavedNote(text), body, given, json);
      }
      return json.put("keys", given.isEmpty() ? "configured" : "given");
    } catch (MalformedException | BadSignatureException e) {
      return Json.object().put("verified", false).put("reason", e.getMessage());
    }
  }

  private Log configured(String origin) throws BadSignatureException {
    return logs.withId(Log.idOf(origin))
        .map(KnownLog::log)
        .orElseThrow(
            () ->
                new BadSignatureException(
                    "this node has no key for the log " + Text.quote(origin) + "; give one"));
  }

  private void evidence(String text, List<NoteKey> given, ObjectNode json)
      throws MalformedException, BadSignatureException {
    String origin = Json.string(Json.parse(text), "origin");
    List<NoteKey> keys = given.isEmpty() ? configured(origin).keys() : given;
    if (EquivocationFile.isOne(text)) {
      List<NoteKey> witnesses =
          Stream.concat(ledger.witnesses().stream(), given.stream().filter(NoteKey::isWitnessKey))
              .toList();
      Equivocation proof = EquivocationFile.verify(text, keys, witnesses);
      describe(proof.fork(), json.put("kind", "witness-equivocation"))
          .put("summary", proof.summary());
    } else {
      describe(
          given.isEmpty()
              ? EvidenceFile.verify(text, configured(origin))
              : EvidenceFile.verify(text, keys),
          json.put("kind", "split-view"));
    }
  }

  private static ObjectNode describe(Evidence evidence, ObjectNode json) {
    json.put("origin", evidence.log().origin()).put("summary", evidence.summary());
    return EvidenceFile.describe(evidence, json);
  }

  private static ObjectNode describe(TreeState state, ObjectNode json) {
    return json.put("size", state.size()).put("root", state.root().base64());
  }

  private void checkpoint(SavedNote saved, byte[] body, List<NoteKey> given, ObjectNode json)
      throws MalformedException, BadSignatureException {
    String origin = saved.decoded().strip().lines().findFirst().orElse("").strip();
    if (!saved.decoded().contains("\u2014")) {
      throw new MalformedException("it is neither a signed checkpoint nor an evidence file");
    }
    Log log = given.isEmpty() ? configured(origin) : new Log(origin, HeadFormat.CHECKPOINT, given);
    saved.blameStraySpace(log.keys());
    Attested seen = Attested.open(log, saved.asSigned(body).bytes().toArray(), ledger.witnesses());
    describe(seen.head().state(), json.put("kind", "checkpoint").put("origin", origin));
    ArrayNode cosignatures = json.putArray("cosignatures");
    seen.cosignatures().forEach(one -> cosignatures.add(WitnessesJson.of(one)));
    // Under a stranger's key, a conflict with our head would mean nothing.
    if (given.isEmpty()) {
      TreeState ours = Database.await(store.state(origin));
      describe(ours, json.put("log", log.id()).putObject("ours"));
      json.put("relation", relation(seen.head().state(), ours));
    }
  }

  private static String relation(TreeState seen, TreeState ours) {
    if (seen.size() == ours.size()) {
      return seen.equals(ours) ? "same" : "conflict";
    }
    return seen.size() < ours.size() ? "smaller" : "larger";
  }
}
