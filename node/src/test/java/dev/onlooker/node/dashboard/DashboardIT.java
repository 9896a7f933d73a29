package dev.onlooker.node.dashboard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.wire.Json;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

class DashboardIT {
  private static final String MARKUP = "<img src=x onerror=alert(1)><b>bold</b>";

  @TempDir static Path browsers;
  @AutoClose static Browser browser;
  @TempDir Path temp;

  @BeforeEach
  void startAfresh() throws Exception {
    browser = browser == null ? new Browser(browsers) : browser;
    browser.open("about:blank");
    browser.console();
    browser.setWidth(1280);
  }

  @Test
  void theDemosForkAppearsWithoutAReloadAndItsEvidenceVerifies() throws Exception {
    try (var processes = new Processes(temp)) {
      Processes.Started demo = processes.onlooker("demo", "--pause");
      demo.awaitOutput("press Enter");
      browser.open(demo.awaitOutput("w1  (http\\S+)"));
      browser.awaitText("All is well", "witness witness.example/w1 witness.example/w1+");
      browser.driver.executeScript("window.notReloaded = true");

      demo.process().outputWriter().append('\n').flush();
      browser.awaitText("Action is needed", "Split view");
      browser.click("Split view");
      browser.awaitText(
          "The two branches", "Size 303", "Size 307", "Seen by", "witness.example/w3");
      assertThat(browser.driver.executeScript("return window.notReloaded")).isEqualTo(true);

      browser.click("Download the evidence");
      String command = browser.find(".snippet pre").getText();
      String[] words = command.split(" ", -1);
      Path evidence = browser.downloads.resolve(words[3]);
      Api.eventually(() -> assertThat(evidence).isNotEmptyFile());
      assertThat(Cli.run(words[1], words[2], evidence, words[4], words[5]).out())
          .startsWith("VERIFIED");
      String fork = browser.driver.getCurrentUrl();

      browser.click("Check");
      browser.type("input[type=file]", evidence.toString());
      browser.awaitText("Verified evidence against log.example/tiles");

      addLog(demo, MARKUP);
      browser.click("Logs");
      browser.click(MARKUP);
      browser.awaitText(MARKUP, "Error budget");
      assertThat(browser.count("main img, main b")).isZero();

      browser.click("Network");
      browser.awaitText("witness.example/w2", "witness.example/w3");
      browser.setWidth(360);
      String home = fork.substring(0, fork.indexOf('#'));
      Map.of(
              fork,
              "What this proves",
              home + "#/",
              "Open alerts",
              home + "#/logs",
              MARKUP,
              home + "#/logs/" + Log.idOf("agents.example/log"),
              "witness.example/w2",
              home + "#/alerts",
              "waits for an operator")
          .forEach(DashboardIT::assertFitsAndShows);
      assertThat(browser.console()).isEmpty();
    }
  }

  private static void assertFitsAndShows(String url, String text) {
    browser.open(url);
    browser.awaitText(text);
    assertThat(
            (Long)
                browser.driver.executeScript(
                    "return document.documentElement.scrollWidth -"
                        + " document.documentElement.clientWidth"))
        .as("pixels that %s overflows by", url)
        .isZero();
  }

  private static void addLog(Processes.Started demo, String origin) throws Exception {
    String token = Files.readString(Path.of(demo.awaitOutput("  (\\S+admin.token)"))).strip();
    String log =
        Json.object()
            .put("origin", origin)
            .put("key", SigningKey.generate().publicKey().toString())
            .toString();
    assertThat(
            new Api(URI.create(demo.awaitOutput("listener, (http\\S+),")))
                .send(
                    "/v1/logs",
                    request ->
                        request
                            .header("Authorization", "Bearer " + token)
                            .POST(HttpRequest.BodyPublishers.ofString(log)))
                .join()
                .status())
        .isEqualTo(204);
  }

  @Test
  void onlyAnOperatorWithTheTokenSeesPrivateLogsAndActsOnAlerts() throws Exception {
    SampleLog log = TestNode.sampleLog("secret.example/log", HeadFormat.CHECKPOINT, 5);
    log.fork("other", 1, 5);
    try (var node = new TestNode(temp, "w");
        var otherSite = new LogServer()) {
      Api api =
          node.start(
              TestNode.admin()
                  + "onFork: halt\nlogs:\n"
                  + TestNode.pushing(log).replace(" }", ", private: true }"));
      api.push(log, "", 0, 5).join();
      api.push(log, "other", 5, 5).join();
      Api admin = node.adminApi();
      String id = admin.awaitAlerts("split-view fired").path("id").asText();

      browser.open(api.url());
      browser.awaitText("Add the first log");
      assertThat(browser.text()).doesNotContain("secret", "Unlock", "Split view");

      browser.open(admin.url() + "/#/alerts/" + id);
      browser.awaitText("secret.example/log", "Both have 5 entries");
      assertThat(browser.text()).doesNotContain("Acknowledge", "Silence", "Resume");
      browser.click("Unlock");
      browser.type("[name=token]", "wrong", Keys.TAB, "on-call", Keys.ENTER);
      browser.awaitText("not this node's token");
      browser.find("[name=token]").clear();
      browser.type("[name=token]", node.token(), Keys.ENTER);
      browser.awaitText("Acknowledge");

      tryFromAnotherSite(otherSite, admin.url(), id);
      assertThat(admin.get("/v1/alerts/" + id).json().path("state").asText()).isEqualTo("fired");

      for (String action : List.of("Acknowledge", "Silence", "Resume")) {
        browser.click(action);
        browser.type("[name=note]", "by keyboard", Keys.ENTER);
        Api.eventually(() -> assertThat(browser.count("dialog")).isZero());
        // The buttons move when the page shows the first step, and a click must not land then.
        browser.awaitText("by on-call");
      }
      browser.awaitText("by on-call", "Silenced", "Resumed");
      assertThat(admin.get("/v1/alerts/" + id).json().path("history").findValuesAsText("step"))
          .containsExactly("fired", "halted", "acknowledged", "silenced", "resumed");
    }
  }

  /** In another tab, while this one is unlocked. */
  private static void tryFromAnotherSite(LogServer site, URI admin, String id) {
    site.fault =
        (path, request) ->
            request.response().putHeader("Content-Type", "text/html").end("<p>Hello") != null;
    String unlocked = browser.driver.getWindowHandle();
    browser.driver.switchTo().newWindow(org.openqa.selenium.WindowType.TAB);
    browser.open(site.url() + "/a/b");
    assertThat(
            browser.driver.executeScript(
                "return fetch(arguments[0], {method: 'POST', mode: 'no-cors', credentials:"
                    + " 'include', body: '{\"by\": \"stranger\"}'}).then(answer => answer.type)",
                admin + "/v1/alerts/" + id + "/acknowledge"))
        .isEqualTo("opaque");
    browser.open("http://other.example:" + admin.getPort() + "/v1/logs");
    assertThat(browser.text()).contains("403").doesNotContain("secret");
    browser.driver.close();
    browser.driver.switchTo().window(unlocked);
  }

  @Test
  void logsAreSearchedAndPagedAndALostNodeIsMissed() throws Exception {
    List<SampleLog> logs =
        IntStream.range(100, 220)
            .mapToObj(i -> TestNode.sampleLog("log/" + i, HeadFormat.CHECKPOINT, 3))
            .toList();
    String settings =
        "logs:\n" + logs.stream().map(TestNode::pushing).collect(Collectors.joining());
    try (var node = new TestNode(temp, "w")) {
      Api api = node.start(settings);
      api.push(logs.get(77), "", 0, 3).join();
      browser.open(api.url() + "/#/logs");
      browser.click("Next page");
      browser.awaitText("log/150", "log/199");
      assertThat(browser.count("tbody tr")).isEqualTo(50);
      browser.type("[type=search]", "G/17");
      Api.eventually(() -> assertThat(browser.count("tbody tr")).isEqualTo(10));
      assertThat(browser.driver.switchTo().activeElement().getDomProperty("value"))
          .isEqualTo("G/17");
      browser.click("OK");
      Api.eventually(
          () ->
              assertThat(browser.find("tbody").getText())
                  .contains("log/177")
                  .doesNotContain("log/176"));

      browser.click("Check");
      browser.type(
          "textarea", api.get("/" + logs.get(77).log().id() + "/checkpoint").text().strip());
      browser.find("form .primary").sendKeys(Keys.ENTER);
      browser.awaitText("Signed by the log", "the head that this node last cosigned");
      assertThat(browser.console()).isEmpty();

      node.stop();
      browser.awaitText("This page has lost its node");
      node.start(settings);
      Api.eventually(() -> assertThat(browser.text()).contains("Live").doesNotContain("lost"));
    }
  }
}
