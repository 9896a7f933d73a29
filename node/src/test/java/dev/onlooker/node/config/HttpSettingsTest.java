package dev.onlooker.node.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.ProxyServer;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Processes;
import dev.onlooker.node.interop.Interop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Which proxy is chosen, and the User-Agent. Only the comparison with curl opens connections. */
class HttpSettingsTest {
  /** Variables, a host, and the proxy that is used for plain http: A, B or none. */
  private static final String AS_CURL =
      """
      http_proxy=A                               | log.test     | A
      http_proxy=A HTTP_PROXY=B                  | log.test     | A
      http_proxy=A all_proxy=B                   | log.test     | A
      http_proxy= ALL_PROXY=B                    | log.test     | B
      https_proxy=A                              | log.test     | none
      http_proxy=A no_proxy=*                    | log.test     | none
      http_proxy=A NO_PROXY=log.test             | a.LOG.test   | none
      http_proxy=A no_proxy=x,.log.test          | log.test     | none
      http_proxy=A no_proxy=log.test.            | log.test     | none
      http_proxy=A no_proxy=log.test             | log.test.    | none
      http_proxy=A no_proxy=log.test             | blog.test    | A
      http_proxy=A no_proxy=x NO_PROXY=log.test  | log.test     | A
      http_proxy=A no_proxy=127.0.0.0/31         | 127.0.0.1    | none
      http_proxy=A no_proxy=127.0.0.2/31         | 127.0.0.1    | A
      http_proxy=A no_proxy=0.0.1                | 127.0.0.1    | A
      """;

  @TempDir Path temp;

  private static List<String[]> rows(String table) {
    return table.lines().map(row -> row.split(" *\\| *", -1)).toList();
  }

  private static Map<String, String> variables(String text) {
    return Arrays.stream(text.split(" ", -1))
        .map(variable -> variable.split("=", 2))
        .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
  }

  private FetchSettings settings(String yaml, String variables) throws IOException {
    return HttpSettings.read(Files.writeString(temp.resolve("c.yaml"), yaml), variables(variables));
  }

  private static String proxy(FetchSettings settings, String scheme, String host) {
    return settings.proxyFor(scheme, host, 8080).map(ProxyServer::host).orElse("none");
  }

  @Test
  void readsTheVariablesAsCurlDoes() throws Exception {
    for (String[] row : rows(AS_CURL)) {
      assertThat(proxy(settings("http: { proxyLoopback: true }", row[0]), "http", row[1]))
          .as(String.join(" ", row))
          .isEqualToIgnoringCase(row[2]);
    }
  }

  @Test
  void curlAgrees() throws Exception {
    Interop.require();
    try (var processes = new Processes(temp);
        var server = new LogServer()) {
      String port = server.url().replaceFirst(".*:", "");
      server.fault =
          (path, request) -> {
            String login = String.valueOf(request.getHeader("Proxy-Authorization"));
            request
                .response()
                .end(Map.of("Basic QTo=", "A", "Basic Qjo=", "B").getOrDefault(login, "none"));
            return true;
          };
      for (String[] row : rows(AS_CURL)) {
        var command = new ArrayList<>(List.of("env", "-i"));
        command.addAll(
            List.of(row[0].replaceAll("=([AB])\\b", "=$1:@127.0.0.1:" + port).split(" ", -1)));
        command.addAll(List.of(Processes.find("curl").toString(), "-qs"));
        command.addAll(
            List.of("--resolve", "*:" + port + ":127.0.0.1", "http://" + row[1] + ":" + port));
        assertThat(processes.run(command.toArray())).as(String.join(" ", row)).isEqualTo(row[2]);
      }
    }
  }

  @Test
  void theFileGoesFirstAndLoopbackIsDirect() throws Exception {
    for (String[] row :
        rows(
            """
            {}                         | HTTP_PROXY=a                    | http  | log.test      | a
            {}                         | HTTP_PROXY=a HTTPS_PROXY=b      | wss   | log.test      | b
            {}                         | HTTPS_PROXY=a ALL_PROXY=b       | smtp  | log.test      | b
            {}                         | all_proxy=a                     | http  | localhost     | none
            {}                         | all_proxy=a no_proxy=*.test     | http  | log.test      | none
            {}                         | all_proxy=a no_proxy=test:8080  | http  | log.test      | none
            {}                         | all_proxy=a no_proxy=test:80    | http  | log.test      | a
            {}                         | all_proxy=a no_proxy=2001:db8::/32 | http | [2001:db8::1] | none
            { proxy: 'my_p:1' }        | all_proxy=a                     | smtp  | log.test      | my_p
            { proxy: 'p:1' }           | all_proxy=a                     | http  | 127.0.0.9     | none
            { proxy: 'p:1' }           | all_proxy=a                     | https | [::1]         | none
            { proxy: 'p:1' }           | NO_PROXY=test                   | https | log.test      | none
            { proxy: 'p:1', noProxy: x } | NO_PROXY=test                 | https | log.test      | p
            { noProxy: [x, 'y, test'] } | all_proxy=a                    | https | log.test      | none
            { proxy: none }            | all_proxy=a                     | https | log.test      | none
            """)) {
      assertThat(proxy(settings("http: " + row[0], row[1]), row[2], row[3]))
          .as(String.join(" ", row))
          .isEqualTo(row[4]);
    }
  }

  @Test
  void aProxysPasswordIsDecodedAndNeverShown() throws Exception {
    FetchSettings given = settings("http: { proxy: 'socks5h://me:s%40c+r@t@p:9/' }", "a=b");
    FetchSettings wrong = settings("name: w", "HTTPS_PROXY=ftp://me:secret@p");

    assertThat(given.proxyFor("https", "log.test", 443).orElseThrow())
        .hasToString("socks5h://p:9")
        .satisfies(p -> assertThat(p.login()).contains(new ProxyServer.Login("me", "s@c+r@t")));
    assertThat(proxy(wrong, "http", "log.test")).isEqualTo("none");
    assertThatThrownBy(() -> proxy(wrong, "https", "log.test"))
        .hasMessageStartingWith("HTTPS_PROXY is unusable")
        .hasMessageNotContaining("secret");
  }

  @Test
  void aContactIsStillOfUseInAscii() {
    Map.of(
            "Jos\u00e9 Wei\u00df (ops) <jose@b\u00fccher.example>",
            "Jose Weiss _ops_ <jose@xn--bcher-kva.example>",
            "https://b\u00fccher.example/caf\u00e9",
            "https://xn--bcher-kva.example/caf%C3%A9",
            "\u674e\r\n",
            "%E6%9D%8E%0D%0A")
        .forEach((typed, sent) -> assertThat(UserAgent.with(typed)).endsWith(" (+" + sent + ")"));
  }
}
