<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" classificationMin="5" classificationMax="100">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0">
          <item value="4.9999995" color="#3b3b3b" label="&lt; 5" alpha="255" />
          <item value="9.999999" color="#6b6b6b" label="5–10" alpha="255" />
          <item value="19.999998" color="#969696" label="10–20" alpha="255" />
          <item value="49.999995" color="#bdbdbd" label="20–50" alpha="255" />
          <item value="99.99999" color="#dcdcdc" label="50–100" alpha="255" />
          <item value="inf" color="#f7f7f7" label="≥ 100" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>