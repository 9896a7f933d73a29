package dev.onlooker.monitor.alert;

import dev.onlooker.witness.wire.Internal;
import java.time.Instant;
import java.util.List;

/** What is wrong with a log, and since when. The errors come oldest first. */
@Internal
public record Finding(
    Alert.Kind kind, String origin, String summary, Instant since, List<String> errors) {}
