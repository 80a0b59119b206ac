<?xml version="1.0" encoding="utf-8"?>
<!-- A made-up feed, so that the first run needs no network. -->
<rss version="2.0">
  <channel>
    <title>Saltmarsh Notes</title>
    <link>https://saltmarsh.example.org/</link>
    <description>News from a nature reserve that does not exist.</description>
    <item>
      <title>Swifts are back over the harbour</title>
      <link>https://saltmarsh.example.org/notes/5</link>
      <category>birds</category>
      <pubDate>Sat, 09 May 2026 06:40:00 +0000</pubDate>
      <description><![CDATA[<p>The first six were seen at dawn, two days earlier than last year.</p>]]></description>
    </item>
    <item>
      <title>Rust on the footbridge is to be treated in June</title>
      <link>https://saltmarsh.example.org/notes/4</link>
      <category>works</category>
      <pubDate>Fri, 08 May 2026 14:05:00 +0000</pubDate>
      <description><![CDATA[<p>The bridge stays open, but one side will be fenced off for a week.</p>]]></description>
    </item>
    <item>
      <title>Sponsored: binoculars at half price</title>
      <link>https://saltmarsh.example.org/notes/3</link>
      <category>offers</category>
      <pubDate>Thu, 07 May 2026 11:00:00 +0000</pubDate>
      <description><![CDATA[<p>This weekend only, at the shop by the car park.</p>]]></description>
    </item>
    <item>
      <title>A bittern booms in the east reed bed</title>
      <link>https://saltmarsh.example.org/notes/2</link>
      <category>birds</category>
      <pubDate>Wed, 06 May 2026 20:15:00 +0000</pubDate>
      <description><![CDATA[<p>Best heard from the second hide, in the hour after sunset. Please <em>keep to the boardwalk</em>.</p>]]></description>
    </item>
    <item>
      <title>Spring count: 74 species in one morning</title>
      <link>https://saltmarsh.example.org/notes/1</link>
      <category>birds</category>
      <pubDate>Mon, 04 May 2026 12:30:00 +0000</pubDate>
      <description><![CDATA[<p>Thanks to everyone who came. The full list is pinned up in the visitor hut.</p>]]></description>
    </item>
  </channel>
</rss>
