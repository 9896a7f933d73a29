package dev.onlooker.node.cli.setup;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.node.config.ChannelCoverage;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ContactAdvice;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.PastedText;
import dev.onlooker.node.config.WatchCoverage;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** Finds what is valid in a configuration, but unwise. */
final class ConfigAdvice {
  private ConfigAdvice() {}

  /** {@code complete} says whether {@code logs} has those of every list. */
  static List<String> warnings(Config config, Collection<LogConfig> logs, boolean complete) {
    var warnings = new ArrayList<>(DataFolderCheck.warnings(config));
    warnings.addAll(
        ChannelCoverage.warnings(
            config.alerts(), logs.stream().map(LogConfig::origin).toList(), complete));
    warnings.addAll(WatchCoverage.warnings(config, config.watching(), logs, complete));
    if (!config.alerts().isEmpty()
        && config.alerts().stream()
            .noneMatch(route -> route.filter().takes(Alert.Kind.UNREACHABLE))) {
      warnings.add(
          "no channel takes warnings such as \"unreachable\", so nobody is told when a log or a"
              + " list is lost");
    }
    if (config.peers().isEmpty() && config.cluster().isEmpty()) {
      warnings.add(
          "there are no peers, so a log that shows this node one history and others another goes"
              + " unnoticed; add another witness under \"peers\"");
    }
    ContactAdvice.warning(config.about(), logs).ifPresent(warnings::add);
    if (config.admin().isEmpty() && logs.stream().anyMatch(LogConfig::isPrivate)) {
      warnings.add(
          "a log is private, but there is no admin listener to show it and its alerts; set"
              + " \"admin.listen\"");
    }
    for (LogConfig log : config.logs()) {
      if (log.log().keys().stream().filter(key -> !key.signsOrigin()).count() > 1) {
        warnings.add(
            log.origin()
                + " has two CT keys, but a CT log never changes its key; two logs under one origin"
                + " would look like a fork");
      }
      if (log.origin().matches("(?i)https?://.*")
          && log.log().format() == HeadFormat.CHECKPOINT
          && log.trail().isEmpty()) {
        warnings.add(
            Text.quote(log.origin())
                + " is a URL, but an origin is the first line of the log's checkpoints, which"
                + " rarely has a scheme");
      }
      String why = PastedText.blame("its origin", log.origin());
      if (!why.isEmpty()) {
        warnings.add(Text.quote(log.origin()) + " may not be the origin that the log signs" + why);
      }
    }
    return warnings;
  }
}
