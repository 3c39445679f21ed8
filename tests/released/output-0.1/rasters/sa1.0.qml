<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" classificationMin="0.005" classificationMax="1">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0">
          <item value="0.0049999995" color="#fffff2" label="&lt; 0.005" alpha="255" />
          <item value="0.009999999" color="#f3f9cc" label="0.005–0.01" alpha="255" />
          <item value="0.019999998" color="#d9efad" label="0.01–0.02" alpha="255" />
          <item value="0.049999995" color="#acdca6" label="0.02–0.05" alpha="255" />
          <item value="0.09999999" color="#72c4a7" label="0.05–0.1" alpha="255" />
          <item value="0.19999998" color="#3aa3aa" label="0.1–0.2" alpha="255" />
          <item value="0.49999995" color="#2678a3" label="0.2–0.5" alpha="255" />
          <item value="0.9999999" color="#254d8e" label="0.5–1" alpha="255" />
          <item value="inf" color="#172258" label="≥ 1" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>