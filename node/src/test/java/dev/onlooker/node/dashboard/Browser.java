package dev.onlooker.node.dashboard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** Headless Chromium, from the PATH, which can reach nothing but loopback. */
final class Browser implements AutoCloseable {
  final ChromeDriver driver;
  final Path downloads;

  Browser(Path folder) throws IOException {
    // Either may skip the test, and the next test comes here again with the same folder.
    Path chromium = Processes.find("chromium");
    Path chromedriver = Processes.find("chromedriver");
    downloads = Files.createDirectory(folder.resolve("downloads"));
    var options =
        new ChromeOptions()
            .setBinary(chromium.toFile())
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--hide-scrollbars",
                "--disable-quic",
                "--disable-dev-shm-usage",
                "--disable-component-update",
                "--no-proxy-server",
                "--host-resolver-rules=MAP other.example 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE"
                    + " 127.0.0.1",
                "--window-size=1280,900")
            .setExperimentalOption(
                "prefs", Map.of("download.default_directory", downloads.toString()));
    // Chromium refuses to start its sandbox as root.
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    options.setCapability("goog:loggingPrefs", Map.of(LogType.BROWSER, "ALL"));
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(chromedriver.toFile())
                .usingPort(Ports.free())
                .build(),
            options);
  }

  void open(Object url) {
    driver.get(url.toString());
  }

  String text() {
    return driver.findElement(By.tagName("body")).getText();
  }

  void awaitText(String... parts) {
    Api.eventually(() -> assertThat(text()).contains(parts));
  }

  /** Clicks the last link or button whose text has these words, once there is one. */
  void click(String words) {
    Api.eventually(
        () ->
            driver
                .findElement(
                    By.xpath(
                        "(//*[self::a or self::button][contains(., '" + words + "')])[last()]"))
                .click());
  }

  void type(String selector, CharSequence... keys) {
    Api.eventually(() -> find(selector).sendKeys(keys));
  }

  WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  int count(String selector) {
    return driver.findElements(By.cssSelector(selector)).size();
  }

  /** What the console has had since this was last asked. */
  List<String> console() {
    return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
        .map(LogEntry::getMessage)
        .toList();
  }

  void setWidth(int pixels) {
    setSize(pixels, 900);
  }

  void setSize(int pixels, int height) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", pixels, "height", height, "deviceScaleFactor", 1.25, "mobile", false));
  }

  /** Saves a picture of the page, if {@code -Dscreenshots} names a folder for them. */
  void photograph(String name) throws IOException {
    String folder = System.getProperty("screenshots");
    if (folder != null) {
      Files.write(
          Files.createDirectories(Path.of(folder)).resolve(name + ".png"),
          driver.getScreenshotAs(OutputType.BYTES));
    }
  }

  @Override
  public void close() {
    driver.quit();
  }
}
