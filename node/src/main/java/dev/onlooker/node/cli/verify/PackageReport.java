package dev.onlooker.node.cli.verify;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.archive.Audit;
import dev.onlooker.node.cli.terminal.AlertViews;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.witness.crypto.TimeStamp;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Puts a verified package into words, with what it does not show. */
record PackageReport(Audit audit, boolean logKeyGiven, boolean authorityGiven) {
  Report report() {
    var lines =
        new ArrayList<>(
            List.of(
                "",
                "Package",
                "  Covers "
                    + (audit.from().equals(Instant.EPOCH)
                        ? "all that the witness had kept,"
                        : audit.from())
                    + " up to "
                    + audit.to()
                    + ".",
                "  Signed by "
                    + audit.signer().label()
                    + " at "
                    + audit.createdAt()
                    + ". Every file is as it was then.",
                "  "
                    + audit
                        .stamp()
                        .map(stamp -> "It existed by " + described(stamp))
                        .orElse("It has no time-stamp."),
                "",
                "Heads"));
    ObjectNode json =
        Json.object()
            .put("origin", audit.log().origin())
            .put("witness", audit.witness())
            .put("from", audit.from().toString())
            .put("to", audit.to().toString())
            .put("createdAt", audit.createdAt().toString())
            .put("timeStampedAt", audit.stamp().map(stamp -> stamp.time().toString()).orElse(null))
            .put("heads", audit.chain().map(Audit.Chain::count).orElse(0L))
            .put("timeStampedHeads", audit.chain().map(Audit.Chain::anchors).orElse(0L));
    audit.chain().ifPresentOrElse(chain -> heads(chain, lines, json), () -> lines.add("  None."));
    lines.addAll(List.of("", "Alerts"));
    alerts(lines, json.putArray("alerts"));
    lines.addAll(List.of("", "Not shown"));
    ArrayNode limits = json.putArray("notShown");
    for (String limit : limits()) {
      lines.add("  " + limit);
      limits.add(limit);
    }
    long proven = audit.alerts().stream().filter(alert -> alert.proven().isPresent()).count();
    return new Report(
        "what "
            + audit.witness()
            + " saw of "
            + audit.log().origin()
            + (proven == 0
                ? ""
                : audit.log().observed()
                    ? "; it holds an ATTESTED CONFLICT"
                    : "; it holds PROOF OF MISBEHAVIOUR"),
        lines,
        json.put("provenMisbehaviour", proven > 0 && !audit.log().observed()),
        Optional.empty());
  }

  private void heads(Audit.Chain chain, List<String> lines, ObjectNode json) {
    lines.add(
        "  "
            + TextTable.count(chain.count(), "head")
            + (audit.log().observed()
                ? ", each computed from the trail and attested by the witness."
                : ", each signed by the log and cosigned by the witness."));
    for (var end : List.of(Map.entry("first", chain.first()), Map.entry("last", chain.last()))) {
      TreeState head = end.getValue().head();
      lines.add(
          "  The %-5s has size %d and root %s, cosigned at %s."
              .formatted(end.getKey(), head.size(), head.root(), end.getValue().cosignedAt()));
      json.putObject(end.getKey())
          .put("size", head.size())
          .put("root", head.root().base64())
          .put("cosignedAt", end.getValue().cosignedAt().toString());
    }
    if (chain.count() > 1) {
      lines.add(
          "  Each is proven to extend the one before: on this branch, no entry was changed or"
              + " removed.");
    }
    chain
        .latestAnchor()
        .ifPresent(
            anchor ->
                lines.add(
                    "  The first "
                        + anchor.size()
                        + " entries existed by "
                        + described(anchor.stamp())));
  }

  private void alerts(List<String> lines, ArrayNode json) {
    if (audit.alerts().isEmpty()) {
      lines.add("  None.");
    }
    for (Audit.Case found : audit.alerts()) {
      ObjectNode alert = found.alert();
      lines.add(
          "  %s (%s, %s): %s"
              .formatted(
                  alert.path("kind").asText(),
                  alert.path("severity").asText(),
                  alert.path("id").asText(),
                  alert.path("summary").asText()));
      found.proven().ifPresent(fact -> lines.add("    Its evidence verifies. " + fact));
      alert.path("history").forEach(step -> lines.add("    " + AlertViews.step(step)));
      json.add(alert.deepCopy().put("proven", found.proven().orElse(null)));
    }
  }

  private List<String> limits() {
    var limits =
        new ArrayList<>(
            List.of(
                "That the witness left nothing out, or what the log showed to others. Times without"
                    + " a time-stamp are the witness's word."));
    if (!logKeyGiven && !audit.log().observed()) {
      limits.add(
          "That the log's key is the right one: it came from the package. Give it with --key. It is"
              + " "
              + audit.log().keys().stream()
                  .map(NoteKey::toString)
                  .collect(Collectors.joining(" or ")));
    }
    if (!authorityGiven
        && (audit.stamp().isPresent()
            || audit.chain().flatMap(Audit.Chain::latestAnchor).isPresent())) {
      limits.add(
          "That the time-stamps are by a real authority: its certificate came from the package."
              + " Give it with --tsa.");
    }
    return limits;
  }

  private static String described(TimeStamp stamp) {
    return stamp.time() + ", says " + stamp.authority() + ".";
  }
}
