package dev.onlooker.monitor.alert;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.SqlHeadStore;
import dev.onlooker.witness.wire.Internal;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Carries out an operator's actions on alerts, for the admin API: acknowledging, resolving,
 * silencing, resuming a halted log and ending a wait. Each future holds why nothing was done, if
 * so.
 */
@Internal
public record Desk(Alerts alerts, SqlHeadStore store) {
  public CompletableFuture<Optional<String>> acknowledge(Alert alert, Alert.Remark remark) {
    return alerts.database.write(
        sql ->
            unless(
                alerts.transitions.acknowledge(sql, alert, remark),
                "the alert is already acknowledged or resolved"));
  }

  /**
   * Closes a critical alert, or a bad entry, which is never seen again. Any other warning that was
   * closed by hand would only fire again.
   */
  public CompletableFuture<Optional<String>> resolve(Alert alert, Alert.Remark remark) {
    if (alert.kind().severity() == Alert.Severity.WARNING
        && alert.kind() != Alert.Kind.BAD_ENTRY
        && alert.kind() != Alert.Kind.ENTRIES_UNREAD) {
      return completedFuture(
          Optional.of("a warning resolves itself; acknowledge or silence it meanwhile"));
    }
    if (alert.kind() == Alert.Kind.RECOVERING) {
      return completedFuture(
          Optional.of("it resolves when the wait ends; \"onlooker end-wait\" ends that"));
    }
    return alerts.database.write(
        sql ->
            unless(
                alerts.transitions.resolve(sql, alert, remark.at(), remark.toJson()),
                "the alert is already resolved"),
        refusal -> alerts.forget(alert));
  }

  /** A silence that has already ended lifts the one whose place it takes. */
  public CompletableFuture<Optional<String>> silence(Silence silence) {
    boolean lifts = !silence.until().isAfter(silence.remark().at());
    return alerts.database.write(
        sql -> {
          if (lifts
              && Silence.inForce(sql, silence.until()).stream()
                  .noneMatch(
                      old ->
                          old.origin().equals(silence.origin())
                              && old.kind().equals(silence.kind()))) {
            return Optional.of("there is no silence of just that log and kind");
          }
          silence.put(sql);
          for (Alert alert : AlertTable.open(sql)) {
            if (silence.covers(alert)) {
              alerts
                  .transitions
                  .journal()
                  .add(
                      sql,
                      alert.id(),
                      lifts ? "unsilenced" : "silenced",
                      silence.remark().toJson().put("until", silence.until().toString()));
            }
          }
          return Optional.empty();
        });
  }

  /** Lets the witness cosign a halted log again, on the branch that it was on. */
  public CompletableFuture<Optional<String>> resume(String origin, Alert.Remark remark) {
    return alerts.database.write(
        sql -> {
          boolean resumed = store.resume(sql, origin);
          Optional<Alert> fork = AlertTable.newest(sql, origin, Alert.Kind.SPLIT_VIEW);
          if (resumed && fork.isPresent()) {
            alerts.transitions.journal().add(sql, fork.get().id(), "resumed", remark.toJson());
          }
          return unless(resumed, "the log is not halted");
        });
  }

  /**
   * Ends a witness's wait by running {@code end}, in one commit with a signed step that says who
   * did so, and whose answers were missing.
   */
  public CompletableFuture<Optional<String>> endWait(
      String witness, Alert.Remark remark, Database.Work<Optional<Recovery.Facts>> end) {
    return alerts.database.write(
        sql -> {
          Optional<Alert> alert =
              AlertTable.newest(sql, witness, Alert.Kind.RECOVERING)
                  .filter(newest -> newest.state() != Alert.State.RESOLVED);
          Optional<Recovery.Facts> ended = alert.isPresent() ? end.run(sql) : Optional.empty();
          if (alert.isPresent() && ended.isPresent()) {
            ObjectNode step = remark.toJson();
            ended.get().awaited().forEach(step.putArray("unanswered")::add);
            alerts.transitions.journal().add(sql, alert.get().id(), "wait-ended", step);
          }
          return unless(ended.isPresent(), "the node has no wait to end; see \"onlooker status\"");
        });
  }

  private static Optional<String> unless(boolean done, String refusal) {
    return done ? Optional.empty() : Optional.of(refusal);
  }
}
