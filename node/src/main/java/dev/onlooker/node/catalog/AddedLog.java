package dev.onlooker.node.catalog;

import dev.onlooker.node.config.LogConfig;

/** A log that is not in the configuration file, and the list or the operator that added it. */
record AddedLog(String source, LogConfig config) {
  static final String BY_OPERATOR = "admin";

  boolean isByOperator() {
    return source.equals(BY_OPERATOR);
  }
}
