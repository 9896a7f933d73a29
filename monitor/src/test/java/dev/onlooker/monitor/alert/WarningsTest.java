package dev.onlooker.monitor.alert;

import static dev.onlooker.monitor.alert.Alert.State.FIRED;
import static dev.onlooker.monitor.alert.Alert.State.RESOLVED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.alert.Alert.Kind;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class WarningsTest {
  private static final Duration GRACE = Duration.ofMinutes(5);

  @TempDir Path temp;
  @AutoClose AlertStore store;
  private Warnings warnings;

  private void open(Store kind) throws Exception {
    store = new AlertStore(kind, temp);
    warnings = new Warnings(store.alerts, store.clock::nanos);
  }

  private List<Alert.State> statesAfter(int minutes) {
    store.clock.advance(Duration.ofMinutes(minutes));
    warnings.tick();
    return store.stored().stream().map(Alert::state).toList();
  }

  private List<Alert.State> statesAfter(boolean bad, int minutes) {
    warnings.lasting(
        Kind.STALE, "log", GRACE, Optional.of(store.finding(Kind.STALE, "log")).filter(any -> bad));
    return statesAfter(minutes);
  }

  @ParameterizedTest
  @EnumSource
  void aWarningWaitsOutItsGraceAndDoesNotFlap(Store kind) throws Exception {
    open(kind);
    for (int i = 0; i < 6; i++) {
      assertThat(statesAfter(i % 2 == 0, 4)).isEmpty();
    }
    assertThat(statesAfter(true, 4)).isEmpty();
    assertThat(statesAfter(true, 2)).containsExactly(FIRED);
    Alert fired = store.stored().get(0);
    assertThat(Duration.between(fired.since(), fired.firedAt())).hasMinutes(6);
    for (int i = 0; i < 6; i++) {
      assertThat(statesAfter(i % 2 == 1, 4)).containsExactly(FIRED);
    }
    assertThat(statesAfter(false, 6)).containsExactly(RESOLVED);
    assertThat(statesAfter(true, 6)).containsExactly(RESOLVED, FIRED);
  }

  @ParameterizedTest
  @ValueSource(ints = {36, -36})
  void aJumpOfTheClockNeitherHastensAWarningNorHoldsItBack(int hours) throws Exception {
    open(Store.SQLITE);
    Optional<Finding> oldest = Optional.of(store.finding(Kind.ROLLBACK, "log"));
    assertThat(warnings.waiting(Kind.ROLLBACK, "log", GRACE, oldest)).isFalse();
    assertThat(statesAfter(true, 0)).isEmpty();

    store.clock.jump(Duration.ofHours(hours));
    assertThat(warnings.waiting(Kind.ROLLBACK, "log", GRACE, oldest)).isFalse();
    assertThat(statesAfter(true, 4)).isEmpty();

    assertThat(statesAfter(2)).containsExactly(FIRED);
    assertThat(warnings.waiting(Kind.ROLLBACK, "log", GRACE, oldest)).isTrue();
    assertThat(statesAfter(0)).containsExactly(FIRED, FIRED);
  }

  @Test
  void aRunOfShortWaitsIsNoFaultAndALongOneStaysOpenForTwoGraces() throws Exception {
    open(Store.SQLITE);
    Optional<Finding> oldest = Optional.empty();
    for (int i = 0; i < 3; i++) {
      oldest = Optional.of(store.finding(Kind.UNPROVEN, "log"));
      assertThat(warnings.waiting(Kind.UNPROVEN, "log", GRACE, oldest)).isFalse();
      assertThat(statesAfter(6)).isEmpty();
    }
    assertThat(warnings.waiting(Kind.UNPROVEN, "log", GRACE, oldest)).isTrue();
    assertThat(statesAfter(0)).containsExactly(FIRED);

    assertThat(warnings.waiting(Kind.UNPROVEN, "log", GRACE, Optional.empty())).isFalse();
    assertThat(statesAfter(9)).containsExactly(FIRED);
    assertThat(statesAfter(2)).containsExactly(RESOLVED);
  }
}
