package dev.onlooker.monitor.alert;

import java.time.Instant;
import java.util.List;

/** What is wrong with a log, and since when. The errors come oldest first. */
public record Finding(
    Alert.Kind kind, String origin, String summary, Instant since, List<String> errors) {}
