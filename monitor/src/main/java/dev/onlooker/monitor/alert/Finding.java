package dev.onlooker.monitor.alert;

import dev.onlooker.witness.wire.Internal;
import java.time.Instant;
import java.util.List;

/**
 * A fault that a check has found in a log, which it gives to {@link Alerts} or {@link Warnings} to
 * become an alert. The errors come oldest first.
 */
@Internal
public record Finding(
    Alert.Kind kind, String origin, String summary, Instant since, List<String> errors) {}
