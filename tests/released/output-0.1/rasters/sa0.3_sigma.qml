<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" classificationMin="0.2" classificationMax="1.0">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0">
          <item value="0.19999998" color="#f7f7f7" label="&lt; 0.2" alpha="255" />
          <item value="0.39999996" color="#dcdcdc" label="0.2–0.4" alpha="255" />
          <item value="0.59999994" color="#bdbdbd" label="0.4–0.6" alpha="255" />
          <item value="0.79999992" color="#969696" label="0.6–0.8" alpha="255" />
          <item value="0.9999999" color="#6b6b6b" label="0.8–1" alpha="255" />
          <item value="inf" color="#3b3b3b" label="≥ 1" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>