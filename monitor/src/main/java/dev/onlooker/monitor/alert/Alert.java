package dev.onlooker.monitor.alert;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.wire.Json;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * Something that an operator must hear of.
 *
 * @param origin the log that it is about
 * @param since when its cause was first seen
 * @param errors the recent errors behind it, oldest first
 */
public record Alert(
    String id,
    Kind kind,
    State state,
    String origin,
    String summary,
    Instant since,
    Instant firedAt,
    List<String> errors,
    Optional<Remark> acknowledged,
    Optional<Instant> resolvedAt) {
  public Alert {
    errors = List.copyOf(errors);
  }

  /** What happened, and what to do about it. */
  public enum Kind {
    SPLIT_VIEW(
        Severity.CRITICAL,
        "Check the evidence with \"onlooker verify evidence\", stop relying on this log, and send"
            + " the file to its operator and its users."),
    WITNESS_EQUIVOCATION(
        Severity.CRITICAL,
        "Check the evidence with \"onlooker verify evidence\", take that witness out of your"
            + " policies, and tell its operator."),
    TRAIL_BROKEN(
        Severity.CRITICAL,
        "Keep a copy of the trail as it is, run \"onlooker verify trail\" on it to see what was"
            + " expected, and find out who can write to it."),
    TRAIL_REWRITTEN(
        Severity.CRITICAL,
        "Keep a copy of the trail and of this node's checkpoint for it, and compare it with a"
            + " backup. If it is signed, \"onlooker verify trail --against\" may turn the two into"
            + " proof."),
    STORE_BEHIND(
        Severity.CRITICAL,
        "Find out whether the store was restored or the key is in use elsewhere. The node cosigns"
            + " this log again once a head is proven to extend both."),
    UNPROVEN(
        Severity.WARNING,
        "Ask the log's operator for the consistency proof. This is not proof of a fork: a broken"
            + " front end looks the same."),
    ROLLBACK(
        Severity.WARNING,
        "Look for a stuck cache or proxy on the way, then ask the operator whether the log was"
            + " restored from a backup."),
    BAD_SIGNATURE(
        Severity.WARNING,
        "Ask the operator, by a channel that you trust, whether the key has changed. If so, add the"
            + " new key to the log's entry, unless it is a CT log: there a new key is a new log."),
    CLOCK_SKEW(
        Severity.WARNING, "Check this machine's clock. If it is right, tell the log's operator."),
    STALE(
        Severity.WARNING,
        "Ask the operator whether the log has stopped. If it is meant to be quiet, raise its"
            + " staleAfter."),
    UNREACHABLE(
        Severity.WARNING,
        "Check the log's url and type and this machine's network, or disable the log if it has been"
            + " retired."),
    QUORUM_LOST(
        Severity.WARNING,
        "Check that the policy's witnesses are up and are among this node's peers."),
    BUDGET_BURN(
        Severity.WARNING,
        "Find what keeps failing, starting from the recent errors, or agree a lower objective."),
    STATEMENT_UNPROVABLE(
        Severity.WARNING,
        "Check the hash, keep your copy of the statement's receipt, and ask the operator why the"
            + " log does not prove it."),
    RECOVERING(
        Severity.CRITICAL,
        "Bring back those that it is waiting for; \"onlooker status\" says why each has not"
            + " answered. \"onlooker end-wait\" goes on without them, at the risk of cosigning a"
            + " fork."),
    COSIGNATURE_UNPROVEN(
        Severity.WARNING,
        "Nothing, if the log's next head resolves it. If not, find out whether the store was put"
            + " back or the key is in use elsewhere."),
    KEY_MISMATCH(
        Severity.WARNING,
        "Give the side that lacks it the other's current key, from /v1/witness, and restart that"
            + " node. A node that lacks this witness's key cannot end its wait after a restore."),
    SIGNING_FAILING(
        Severity.CRITICAL,
        "Bring back the ssh-agent or the token, with the witness's key in it. Until then the node"
            + " cosigns nothing."),
    CHANNEL_FAILING(
        Severity.WARNING,
        "Check the channel's address and credentials, starting from the recent errors. Until it"
            + " works, alerts reach you through the other channels only."),
    HEARTBEAT_FAILING(
        Severity.WARNING,
        "Check the heartbeat's url and this machine's network. Until it works, the service that"
            + " expects it cannot tell whether this node is alive."),
    LIST_FAILING(
        Severity.WARNING,
        "Check the list's url and key and this machine's network. Until it loads, the node does not"
            + " hear of new, moved or retired logs."),
    PEER_UNREACHABLE(
        Severity.WARNING,
        "Check the peer's address and this machine's network, then ask its operator. Until it"
            + " answers, a fork that only it has seen goes unnoticed here."),
    FINAL_HEAD(
        Severity.WARNING,
        "Ask the log's operator and the list's keeper. A list does not hold the log's signature, so"
            + " this is not proof of a fork."),
    NEW_SHARD(
        Severity.WARNING,
        "Add the shard to the configuration's logs, with the origin that the summary gives, its"
            + " key and the same url."),
    BAD_ENTRY(
        Severity.WARNING,
        "Fetch that entry from another network. If it is the same there, send the kept bytes to the"
            + " log's operator. Then resolve this alert."),
    ENTRIES_UNREAD(
        Severity.WARNING,
        "If those entries matter to you, read them with \"onlooker scan\", from the log or from a"
            + " mirror of it. Then resolve this alert."),
    WATCHLIST_FAILING(
        Severity.WARNING,
        "Mend the file that the summary names; the node takes it up by itself. Until then it"
            + " watches what it did before, and no new item."),
    ENTRIES_BEHIND(
        Severity.WARNING,
        "Start from the recent errors. If there are none, raise limits.entryBandwidth or"
            + " http.ratePerHost, or ask the log's operator for a higher rate. Until it catches up,"
            + " matches come late."),
    /** An event, and so never an open alert. Filters and silences name it as they do the others. */
    MATCH(Severity.WARNING, "Check that it is yours; \"onlooker matches\" says more.");

    private final Severity severity;
    private final String action;

    Kind(Severity severity, String action) {
      this.severity = severity;
      this.action = action;
    }

    public Severity severity() {
      return severity;
    }

    public String action() {
      return action;
    }

    /** If not, its origin names this witness, a peer, a member, a list or a channel. */
    public boolean isAboutALog() {
      return switch (this) {
        case RECOVERING,
            KEY_MISMATCH,
            CHANNEL_FAILING,
            HEARTBEAT_FAILING,
            SIGNING_FAILING,
            LIST_FAILING,
            WATCHLIST_FAILING,
            PEER_UNREACHABLE ->
            false;
        default -> true;
      };
    }

    /** Whether it comes with evidence. Only an operator can resolve such an alert. */
    public boolean isProven() {
      return this == SPLIT_VIEW || this == WITNESS_EQUIVOCATION;
    }
  }

  /** How urgent it is, most urgent first. */
  public enum Severity {
    CRITICAL,
    WARNING
  }

  /** Where it is in its life. It may skip a state, and never goes back. */
  public enum State {
    FIRED,
    DELIVERED,
    ACKNOWLEDGED,
    RESOLVED
  }

  /** Who did something to an alert, by their own account, and what they had to say. */
  public record Remark(String by, String note, Instant at) {
    ObjectNode toJson() {
      return Json.object().put("by", by).put("note", note);
    }
  }

  /** How a kind, severity or state is written, such as {@code split-view}. */
  public static String nameOf(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  static <E extends Enum<E>> E named(Class<E> type, String name) {
    return Enum.valueOf(type, name.toUpperCase(Locale.ROOT).replace('-', '_'));
  }

  /** This alert as it was when it reached an earlier state. */
  Alert asOf(State then) {
    return new Alert(
        id,
        kind,
        then,
        origin,
        summary,
        since,
        firedAt,
        errors,
        acknowledged.filter(remark -> then.compareTo(State.ACKNOWLEDGED) >= 0),
        resolvedAt.filter(time -> then == State.RESOLVED));
  }

  /** What anyone may read. */
  public ObjectNode toPublicJson() {
    ObjectNode json =
        Json.object()
            .put("id", id)
            .put("kind", nameOf(kind))
            .put("severity", nameOf(kind.severity()))
            .put("state", nameOf(state))
            .put("origin", origin)
            .put("log", Log.idOf(origin))
            .put("summary", summary)
            .put("action", kind.action())
            .put("since", since.toString())
            .put("firedAt", firedAt.toString());
    errors.forEach(json.putArray("recentErrors")::add);
    acknowledged.ifPresent(remark -> json.put("acknowledgedAt", remark.at.toString()));
    resolvedAt.ifPresent(time -> json.put("resolvedAt", time.toString()));
    return json;
  }

  /** The same, with who acknowledged it. */
  public ObjectNode toJson() {
    ObjectNode json = toPublicJson();
    acknowledged.ifPresent(
        remark -> json.put("acknowledgedBy", remark.by).put("note", remark.note));
    return json;
  }
}
