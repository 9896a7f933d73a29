package dev.onlooker.monitor.alert;

import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Internal;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One channel's stored notices of events, such as matches. An event is told once and never
 * resolves. A {@link Courier} sends them in a lane that gives way to alerts.
 */
@Internal
public interface EventQueue {
  /** A notice that is waiting. */
  interface Event {
    /** The ID of its notice. */
    String id();

    /** Empty if it no longer waits. */
    Optional<Notice> read(Sql sql) throws SQLException;

    void sent(Sql sql) throws SQLException;

    void failed(Sql sql) throws SQLException;

    /** The channel will never take it. */
    void refused(Sql sql) throws SQLException;
  }

  /** Some of what is to be sent now. It is not called again before it has completed. */
  CompletableFuture<List<Event>> due();

  /** How many notices wait, those that are held back too. */
  long size(Sql sql) throws SQLException;

  /** Whether a notice that the channel has failed to take is waiting. */
  boolean isStuck(Sql sql) throws SQLException;

  /** Hears how each try ended, for metrics. */
  void count(Courier.Outcome outcome);
}
