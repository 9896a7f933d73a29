package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.FetchSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Finds the settings that differ between two configurations, and that a reload cannot take up. */
final class RestartChanges {
  private final Config before;
  private final Config after;
  private final List<String> changed = new ArrayList<>();

  private RestartChanges(Config before, Config after) {
    this.before = before;
    this.after = after;
  }

  /** Their keys in the file. */
  static List<String> between(Config before, Config after) {
    var changes = new RestartChanges(before, after);
    changes.compareAll();
    return List.copyOf(changes.changed);
  }

  private void compareAll() {
    compare("name", Config::name);
    compare("listen", Config::listen);
    compare("data", Config::data);
    compare("store", Config::store);
    compare("cosign", Config::cosign);
    compare("signer", Config::signer);
    compare("tls", Config::tls);
    compare("bastion", Config::bastion);
    compare("cluster", Config::cluster);
    compare("peers", Config::peers);
    compare("witnesses", Config::witnesses);
    compare("policy", Config::policy);
    compare("alerts", Config::alerts);
    compare("admin", Config::admin);
    compare(
        "limits",
        config ->
            List.of(config.limits(), config.http().timeout(), config.watching().bytesPerSecond()));
    compare("contact", config -> config.about().contact());
    compare("publicUrl", config -> config.about().publicUrl());
    compare("heartbeat", Config::heartbeat);
    compare("trustedProxies", Config::trustedProxies);
    // Each of these two records also holds what other keys set.
    if (differs(RestartChanges::timestamps)) {
      changed.add("timestamps");
      compare("retention", RestartChanges::retentionKeys);
    } else {
      compare("retention", Config::keeping);
    }
    if (differs(config -> List.of(config.http().userAgent(), config.http().timeout()))) {
      compare("http", RestartChanges::httpKeys);
    } else {
      compare("http", Config::http);
    }
  }

  private static Object retentionKeys(Config config) {
    Keeping keeping = config.keeping();
    return List.of(
        keeping.heads(),
        keeping.alerts(),
        keeping.bytesPerLog(),
        keeping.matches(),
        keeping.matchBytes());
  }

  private static Object timestamps(Config config) {
    return List.of(config.keeping().authority(), config.keeping().stampEvery());
  }

  private static Object httpKeys(Config config) {
    FetchSettings http = config.http();
    return List.of(
        http.proxy(), http.proxyRules(), http.ratePerHost(), http.authorities(), http.extraRoots());
  }

  private void compare(String key, Function<Config, Object> value) {
    if (differs(value)) {
      changed.add(key);
    }
  }

  private boolean differs(Function<Config, Object> value) {
    return !value.apply(before).equals(value.apply(after));
  }
}
