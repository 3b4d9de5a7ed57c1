"""Headless Chromium, which can reach loopback and nothing else."""
import contextlib

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from support.program import folder, tool, wait_until


class Browser(webdriver.Chrome):
    def one(self, selector):
        return self.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return [element.text for element in self.find_elements(By.CSS_SELECTOR, selector)]

    def fill(self, values):
        for selector, text in values.items():
            self.one(selector).clear()
            self.one(selector).send_keys(text)

    def follow(self, selector):
        """Clicks, and waits for the next page."""
        self.execute_script("window.isOld = true")
        self.one(selector).click()
        wait_until(lambda: self.execute_script("return !window.isOld && document.readyState == 'complete'"), "it loads")


@contextlib.contextmanager
def chromium():
    with folder() as path:
        options = webdriver.ChromeOptions()
        options.binary_location = tool("chromium")
        for argument in ["--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--no-proxy-server",
                         "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                         "--window-size=1100,800", f"--user-data-dir={path}"]:
            options.add_argument(argument)
        browser = Browser(service=Service(tool("chromedriver")), options=options)
        try:
            yield browser
        finally:
            browser.quit()
