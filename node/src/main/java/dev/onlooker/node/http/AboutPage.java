package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What the public witness network asks a witness to publish: its keys, its add-checkpoint URL, the
 * lists that it follows and how often it reads them. It adds a contact, and needs no script.
 */
record AboutPage(
    String name,
    List<String> keys,
    Optional<String> url,
    boolean isUrlConfigured,
    List<Followed> lists,
    Optional<String> contact) {

  /** A list. A file has no URL, and a URL has no query, which may hold a token. */
  record Followed(Optional<String> url, Duration refresh, boolean enforcesQpd) {
    static Followed of(ListConfig list) {
      return new Followed(
          Optional.of(list.location().toString().replaceFirst("[?#].*", ""))
              .filter(url -> !list.isFile()),
          list.refresh(),
          list.enforceQpd());
    }

    String inWords() {
      return url.orElse("A list in a local file")
          + ", read every "
          + period()
          + (enforcesQpd ? "; each log is held to its qpd" : "");
    }

    private String period() {
      ChronoUnit unit =
          Stream.of(ChronoUnit.DAYS, ChronoUnit.HOURS, ChronoUnit.MINUTES, ChronoUnit.SECONDS)
              .filter(whole -> refresh.toMillis() % whole.getDuration().toMillis() == 0)
              .findFirst()
              .orElse(ChronoUnit.MILLIS);
      long count = refresh.dividedBy(unit.getDuration());
      String units =
          unit == ChronoUnit.MILLIS ? "milliseconds" : unit.toString().toLowerCase(Locale.ROOT);
      return count == 1 ? units.substring(0, units.length() - 1) : count + " " + units;
    }
  }

  /** {@code values} are for copying, and {@code notes} for reading. */
  private record Section(String title, List<String> values, List<String> notes) {}

  ObjectNode toJson() {
    ObjectNode json = Json.object().put("name", name);
    keys.forEach(json.putArray("keys")::add);
    json.put("url", url.orElse(null))
        .put("addCheckpointUrl", addCheckpointUrl().orElse(null))
        .put("urlConfigured", isUrlConfigured);
    ArrayNode all = json.putArray("logLists");
    for (Followed list : lists) {
      all.addObject()
          .put("url", list.url.orElse(null))
          .put("refreshSeconds", Math.max(1, list.refresh.toSeconds()))
          .put("enforcesQpd", list.enforcesQpd);
    }
    return json.put("contact", contact.orElse(null));
  }

  private Optional<String> addCheckpointUrl() {
    return url.map(prefix -> prefix + "/add-checkpoint");
  }

  private String lead() {
    return name + " is a witness of transparency logs, by C2SP tlog-witness. It runs Onlooker.";
  }

  private List<Section> sections() {
    String unstated = "Its operator has not given one.";
    return List.of(
        new Section(keys.size() == 1 ? "Key" : "Keys", keys, List.of()),
        new Section(
            "Add-checkpoint URL",
            addCheckpointUrl().stream().toList(),
            isUrlConfigured
                ? List.of()
                : List.of(
                    url.isEmpty()
                        ? unstated
                        : "Its operator has not set publicUrl, so this is the node's own guess.")),
        new Section(
            "Log lists",
            List.of(),
            lists.isEmpty()
                ? List.of("It follows none. Its operator adds each log.")
                : lists.stream().map(Followed::inWords).toList()),
        new Section("Contact", List.of(), List.of(contact.orElse(unstated))));
  }

  String toText() {
    var text = new StringBuilder(Text.printable(lead())).append('\n');
    for (Section section : sections()) {
      text.append('\n').append(section.title).append(":\n");
      Stream.concat(section.values.stream(), section.notes.stream())
          .forEach(line -> text.append("  ").append(Text.printable(line)).append('\n'));
    }
    return text.toString();
  }

  String toHtml() {
    return """
    <!doctype html>
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta name="color-scheme" content="light dark">
      <title>About %s</title>
      <link rel="icon" href="ui/icon.svg" type="image/svg+xml">
      <link rel="stylesheet" href="ui/base.css">
      <link rel="stylesheet" href="ui/parts.css">
    </head>
    <body>
    <main>
    <div><h1>About this witness</h1><p class="lead">%s</p></div>
    %s</main>
    <footer id="foot"><a href=".">Dashboard</a> · <a href="v1/about">This page as JSON</a></footer>
    </body>
    </html>
    """
        .formatted(
            escaped(name),
            escaped(lead()),
            sections().stream().map(AboutPage::card).collect(Collectors.joining()));
  }

  private static String card(Section section) {
    var html = new StringBuilder("<section class=\"card\"><h2>" + section.title + "</h2>\n");
    section.values.forEach(
        value -> html.append("<div class=\"snippet\"><pre>" + escaped(value) + "</pre></div>\n"));
    section.notes.forEach(note -> html.append("<p>" + escaped(note) + "</p>\n"));
    return html.append("</section>\n").toString();
  }

  /** For an element's content, which is the only place where text goes. */
  private static String escaped(String text) {
    return Text.printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
  }
}
