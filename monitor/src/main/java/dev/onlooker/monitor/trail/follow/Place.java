package dev.onlooker.monitor.trail.follow;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.trail.input.Input;
import io.vertx.core.Future;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * A trail's location, on disk or at a URL. It keeps its name because {@link Copy} was released
 * under it.
 */
interface Place {
  /**
   * The trail's files, oldest first.
   *
   * @param mayHaveMoved whether an empty trail may be a new file, which took the place of a rotated
   *     one
   * @param isUnchanged blocks to say whether they are still the files that they were
   */
  record Copy(List<Input> files, boolean mayHaveMoved, BooleanSupplier isUnchanged) {}

  /** Empty if it is as it was at the last call. Fails with a {@link FetchException}. */
  Future<Optional<Copy>> changes();

  /** The next call gives the files, changed or not. */
  void forget();
}
