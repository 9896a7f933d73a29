package dev.onlooker.node.poll;

import static dev.onlooker.monitor.alert.Alert.Kind.BAD_SIGNATURE;
import static dev.onlooker.monitor.alert.Alert.Kind.ROLLBACK;
import static dev.onlooker.monitor.alert.Alert.Kind.UNPROVEN;
import static dev.onlooker.monitor.alert.Alert.Kind.UNREACHABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Polls that come further apart than the grace, as failing ones do. */
class AilmentTest {
  private static final Duration GRACE = Duration.ofMinutes(5);

  private final Set<Alert.Kind> open = new HashSet<>();
  private final List<String> notices = new ArrayList<>();
  private Ailment ailment;
  private long now;

  private void poll(Alert.Kind symptom, int minutesToNext) {
    ailment = ailment == null ? new Ailment(symptom, now) : ailment;
    Ailment.Plan plan =
        ailment.observe(
            new Finding(symptom, "log", "", Instant.EPOCH, List.of()), now, GRACE, open);
    Duration rest = Duration.ofMinutes(minutesToNext);
    plan.disproved().stream().filter(open::remove).forEach(kind -> notices.add(kind + " resolved"));
    plan.warning()
        .filter(warning -> plan.after().compareTo(rest) <= 0 && open.add(warning.kind()))
        .ifPresent(
            warning ->
                notices.add(
                    warning.kind()
                        + " at "
                        + Duration.ofNanos(now).plus(plan.after()).toMinutes()));
    now += rest.toNanos();
  }

  private void polls(int count, int minutesApart, Alert.Kind... cycle) {
    for (int i = 0; i < count; i++) {
      poll(cycle[i % cycle.length], minutesApart);
    }
  }

  static Stream<Arguments> pairs() {
    return Ailment.SYMPTOMS.stream()
        .flatMap(one -> Ailment.SYMPTOMS.stream().map(other -> Arguments.of(one, other)));
  }

  @ParameterizedTest
  @MethodSource("pairs")
  void anyTwoFaultsThatAlternateGiveOneWarningAtTheGraceAndNoOther(
      Alert.Kind one, Alert.Kind other) {
    polls(6, 1, one, other);
    polls(200, 8, one, one, one, other, other, one, other, other, other, other);

    assertThat(notices).singleElement().isIn(one + " at 5", other + " at 5");
  }

  @Test
  void oneOddPollDoesNotNameAnOutage() {
    poll(ROLLBACK, 1);
    polls(3, 1, UNREACHABLE);
    poll(BAD_SIGNATURE, 1);
    polls(20, 8, UNREACHABLE);

    assertThat(notices).containsExactly("UNREACHABLE at 5");
  }

  @Test
  void anOutageDoesNotHideALogThatFailsItsProofsBetweenTimes() {
    polls(6, 1, UNREACHABLE, UNPROVEN);

    assertThat(notices).containsExactly("UNPROVEN at 5");
  }

  @Test
  void aLogThatComesBackWithAnotherFaultGetsThatWarningInPlaceOfTheFirst() {
    polls(5, 2, UNREACHABLE);
    polls(5, 8, BAD_SIGNATURE);

    assertThat(notices)
        .containsExactly("UNREACHABLE at 5", "UNREACHABLE resolved", "BAD_SIGNATURE at 26");
  }

  @Test
  void aLogThatGoesDarkIsNotClearedOfItsRollback() {
    polls(5, 2, ROLLBACK);
    polls(20, 8, UNREACHABLE);

    assertThat(open).containsExactlyInAnyOrder(ROLLBACK, UNREACHABLE);
  }
}
